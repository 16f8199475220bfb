"""A pytest plugin for `make test-all`: a test that would skip for want of a package fails."""

import re

import pytest

LACK = re.compile(r"could not import|is not installed")  # importorskip's words, and ours


def failed_if_lacking(report):
    if report.skipped and LACK.search(str(report.longrepr)):
        report.outcome, report.longrepr = (
            "failed",
            f"{report.longrepr[-1]}, and none may be missing",
        )
    return report


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return failed_if_lacking((yield))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return failed_if_lacking((yield))
