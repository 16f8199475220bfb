"""The bundled files as a whole: their bytes, their schemas, their versions and the command."""

import copy
import hashlib
import json
import sys

import pytest
from vector_files import BUNDLED, FOLDER, schema_errors

import oascrypt
from oascrypt import kat
from oascrypt._kat import verify
from oascrypt._kat.version2 import least_version

# Users rely on these answers for good. New cases go in new files.
RELEASED = {
    "gadget_plain_test.json": "22a3ad5167258b6a3a87b886a9b05d6cbbea35e577fb738531e1b02e3e46f7cb",
    "gadget_test.json": "1e2729c023be5e6eb86e7308899119bef7725cc5f4ea00fe312ff375e04cd2ea",
    "schema4.json": "0ef1c5a36fdaa953cd26f04916821af47ffd647f2c92b0f70649fd22b44cd0e4",
    "lattice3_test.json": "22e47b27f538cf3a9e593a6409422e556357c0b28715e9acdfdc5de372571fcf",
    "probe_test.json": "6fcec824acc253c1eeb88573c0b15a654723f1d4ecfacdb428ffbc99d880ae17",
    "probe2_test.json": "f1d967636a37b90782120918662adf470379a5e0c346c7d45d330ac27ca15c7a",
    "rejection2_test.json": "48542d1a88906dcb6070da3de7fc6019a23b5cd4cb2f5e62d2314ed2f41ff00d",
    "ring2_test.json": "007690b20f647c3b5b8cafe9c8d829f20340769ad66bb02d65621f54cf567595",
    "version4_test.json": "a18f95f5ad102d52363d82bef930e7adeae4811734c97282c6b90602856ae906",
    "general_test.json": "e2c07e6f65328772952d004b7c37188b8711ed32db1bf3364ae585b68f7c835c",
    "narrow_test.json": "f177aae5955acf1c84ce79aa4c7be29ab4fc6173bcd777b61396296514cf1bbe",
    "refusal_test.json": "30e3e87dece500120efd4ac8e56c568383c803cc63fd94af21dd08a6cba32773",
    "wide_test.json": "20c357182c1514382319efd2ff71457ed41d9c468e216cb0863e07eb123c8ae3",
    "lattice_test.json": "b4a7a72e1f01519ab85ecf406d86b25b86ffc526292c2daa442d2416048e99a9",
    "rounder_test.json": "3effd1a0e2956dd882442eecfb3114bbc1dc2c2f7c1445e8858898ab6264fc7d",
    "stream2_test.json": "3dc8a9586342eee9f60029f826ae71d6aafed1d2407b565d0712aef6fa96de81",
    "uniform_test.json": "346b25dd25fe38ea4f7e90dcce57f209c267f1229f25e3e507be11677ae86a5b",
    "lattice2_test.json": "0e4f0cb33adee2a4f4d05599308ab87200ee19fe75d79eced136886d270d148b",
    "rejection_test.json": "bad30a5758aed24e4cb8c22f4a9f9de15e19066bc451b71121df9a8904532540",
    "ring_test.json": "a3bab071f8da8d5c32d5cb134d8e7f0c59180176614d5395c96034283dadd731",
    "rounder2_test.json": "9c357dcf8aab52caa8f4265b463eba71a19456002e7924a67e272aee10150cf0",
    "schema.json": "0b882f5f9756fdefb111fd8f727cd5ecdeb2f82ca5ec9b0f66cbd8ae8408504e",
    "schema2.json": "a0f94a517c07a63b45ef51c7d1dcf6c1ae675f60c9fb05788dc06beb351fefdf",
    "schema3.json": "51b507ff84e2eec4092a89513a41c7e2474787800eee311b49d6ab156a5480c9",
    "uniform2_test.json": "fed0b0f193c1b70bb560de3ea4cd22eb2981fc169ca40195983e08a5f0212bb8",
}


@pytest.mark.parametrize("name", sorted(path.name for path in FOLDER.glob("*.json")))
def test_released_vectors_never_change(name):
    assert hashlib.sha256((FOLDER / name).read_bytes()).hexdigest() == RELEASED[name]


def test_no_released_file_is_missing():
    assert all((FOLDER / name).exists() for name in RELEASED)


@pytest.mark.parametrize("name", BUNDLED)
def test_the_vectors_follow_their_schema(name):
    assert not schema_errors(BUNDLED[name])


@pytest.mark.parametrize("value", [2**53, "12x", 0.5, None])
def test_one_bad_sample_among_many_breaks_the_schema(value):
    document = copy.deepcopy(BUNDLED["uniform2_test.json"])
    document["testGroups"][0]["tests"][1]["samples"][1][30] = value
    assert schema_errors(document)


def test_the_bundled_vectors_are_the_default_and_hold(cli):
    count = sum(document["numberOfTests"] for document in BUNDLED.values())
    assert cli("kat verify").splitlines() == [
        f"{count} cases hold on {', '.join(oascrypt.available_kernels())}",
        f"No file was named, so these are the bundled vectors, in {len(BUNDLED)} files.",
    ]


@pytest.mark.parametrize("name", [name for name in BUNDLED if BUNDLED[name]["version"] > 1])
def test_a_group_asks_for_a_later_version_only_if_it_is_new(name):
    groups = [group for group in BUNDLED[name]["testGroups"] if "plan" in group]
    assert set(map(least_version, groups)) == {BUNDLED[name]["version"]}


@pytest.mark.parametrize(
    ("name", "word"),
    [
        ("lattice2", "variance"),
        ("rejection", "Rejection"),
        ("ring", "RingLattice"),
        ("rounder2", "s"),
        ("uniform2", "moduli"),
    ],
)
def test_what_is_new_is_refused_in_a_file_of_version_2(name, word, cli, tmp_path):
    (tmp_path / "own.json").write_text(json.dumps(BUNDLED[f"{name}_test.json"] | {"version": 2}))
    assert f'"{word}" needs "version": 3' in cli("kat verify", tmp_path / "own.json", status=2)


def test_without_python_flint_only_dense_lattices_are_left_out(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "flint", None)
    dense = [name for name, d in BUNDLED.items() if d["testGroups"][0].get("type") == "Lattice"]
    dense.append("gadget_plain_test.json")
    for name in dense:
        assert "extra [lattice]" in cli("kat verify", FOLDER / name, status=2)
    assert kat.verify(FOLDER / "ring_test.json") == BUNDLED["ring_test.json"]["numberOfTests"]
    monkeypatch.setattr(
        verify, "_verify_document", lambda document, _: (document["numberOfTests"], [])
    )
    assert kat.verify() == sum(d["numberOfTests"] for n, d in BUNDLED.items() if n not in dense)
