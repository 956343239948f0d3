"""Packaging, and the shape of the code."""

import ast
import os
import subprocess
import sys
import tomllib
import zipfile
from graphlib import TopologicalSorter
from pathlib import Path

import yaml

ROOT = Path(__file__).parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def test_environment_yml_matches_pyproject():
    environment = yaml.safe_load((ROOT / "environment.yml").read_text())
    *from_conda, from_pip = environment["dependencies"]
    wanted = [f"python{PROJECT['requires-python']}", *PROJECT["dependencies"], "pip", "-e ."]
    assert sorted(from_conda + from_pip["pip"]) == sorted(wanted)
    assert environment["channels"][0] == "conda-forge"


def test_the_wheel_runs_a_chapter_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "site")
    outside = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(tmp_path / "site")}}

    def python(*words):
        return subprocess.check_output([sys.executable, *words], text=True, **outside)

    found = python("-c", "import coursekit as ck; print(ck.datasets.path('iris'))")
    assert found.startswith(str(tmp_path / "site"))
    python("-m", "coursekit", "copy", "mine")
    chapters = {path.name for path in (ROOT / "notebooks").glob("*.ipynb")}
    assert {path.name for path in (tmp_path / "mine").glob("*.ipynb")} == chapters
    python("-m", "pytest", "--nbval", "--nbval-current-env", "mine/00_introduction.ipynb")


def imports():
    """For each module of the package, the others that it imports, at its top or in a function."""
    paths = (ROOT / "coursekit").rglob("*.py")
    modules = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
        for path in paths
    }
    graph = {module: set() for module in modules}
    for module, path in modules.items():
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("coursekit"):
                named = (f"{node.module}.{name.name}" for name in node.names)
                graph[module] |= {name if name in modules else node.module for name in named}
    return graph


def test_no_module_imports_itself_by_way_of_others():
    order = list(TopologicalSorter(imports()).static_order())  # a cycle raises, and is named
    assert order.index("coursekit.partitional.lloyd") < order.index("coursekit.partitional.kmeans")


def test_imports_point_one_way():
    layers = {"partitional": 1, "mixture": 1, "hierarchical": 1, "scaling": 1, "datasets": 1}
    layers |= {"metrics": 2, "plots": 3, "explore": 4, "homework": 4, "student_copy": 5}
    layers |= {"export": 6, "cli": 7, "__main__": 8}

    def level(module):
        return 8 if module == "coursekit" else layers.get(module.split(".")[1], 0)

    for module, targets in imports().items():
        for target in targets:
            assert level(target) <= level(module), f"{module} imports {target}"
