"""`make wheels`: on x86-64 Linux, build the wheels of each platform and try them as a user would.

`platforms.py` says how each is compiled for and run. `build.py` makes a wheel, and `trial.py`
installs it and runs `on_target.py`.
"""
