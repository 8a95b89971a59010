import os
import subprocess
import sys
from pathlib import Path

from knapcheck import solve
from knapcheck.cpu import compiler
from knapcheck.verify.registry import SOLVERS
from tests.support import TEXTBOOK


def test_code_is_cached_until_a_helper_in_another_file_changes(tmp_path):
    """numba's own cache would go on returning 1."""
    (tmp_path / "compiler.py").write_text(Path(compiler.__file__).read_text())
    (tmp_path / "main.py").write_text(
        "import logging\nlogging.basicConfig(level='INFO')\n"
        "from compiler import entry\nfrom other import one\n"
        "@entry('int64()')\ndef outer():\n    return one()\nprint(outer())\n"
    )

    def run(result):
        source = f"from compiler import helper\n@helper\ndef one():\n    return {result}\n"
        (tmp_path / "other.py").write_text(source)
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, "-B", tmp_path / "main.py"]
        done = subprocess.run(command, capture_output=True, text=True, env=environment, check=True)
        return int(done.stdout), "compiling" in done.stderr

    assert [run(1), run(1), run(2)] == [(1, True), (1, False), (2, True)]


def test_cached_solvers_run_without_loading_numbas_compiler():
    solvers = [name for name in SOLVERS if name.startswith("cpu.")]
    for name in solvers:
        solve(TEXTBOOK, name)
    script = (
        "import sys, knapcheck as k; instance = k.generate('knapPI_14_20_1000_37');"
        f"print(*(k.solve(instance, name).value for name in {solvers}));"
        "print('numba.np.arraymath' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.split() == ["6215"] * len(solvers) + ["False"], done.stderr
