"""Writes a C++ program that uses everything that the public headers declare, from Clang's tree of them."""
import json
import re
import subprocess
from pathlib import Path
from typing import Any, Iterator

Node = dict[str, Any]
PREAMBLE = """// Written by record.py. It must compile and link against every later release.
#include <concepts>
#include <cstdlib>
#include <utility>
{includes}
using namespace lapwing;
template <class T> T a() {{ std::abort(); }}
template <class T> void is(T) {{}}
"""


def children(node: Node, *kinds: str) -> list[Node]:
    return [child for child in node.get("inner", []) if child["kind"] in kinds]


def calls(callee: str, function: Node) -> Iterator[str]:
    """One with every argument, and one with the fewest."""
    parameters = children(function, "ParmVarDecl")
    signature = function["type"]["qualType"]
    returned = signature[:signature.index("(")].strip()
    for count in sorted({len(parameters), sum("init" not in each for each in parameters)}):
        call = f"{callee}({', '.join('a<' + each['type']['qualType'] + '>()' for each in parameters[:count])})"
        yield f"(void){call};" if returned == "void" else f"is<{returned}>({call});"


def uses_of_record(record: Node) -> Iterator[str]:
    name, public, fields = record["name"], record["tagUsed"] == "struct", []
    for base in record.get("bases", []):
        yield f"static_assert(std::derived_from<{name}, {base['type']['qualType']}>);"
    for member in record.get("inner", []):
        if member["kind"] == "AccessSpecDecl":
            public = member["access"] == "public"
        elif not public or member.get("isImplicit"):
            continue
        elif member["kind"] == "FieldDecl":
            fields.append((member["name"], member["type"]["qualType"]))
        elif member["kind"] == "CXXConstructorDecl":
            yield from calls(name, member)
        elif member["kind"] == "CXXMethodDecl":
            yield from calls(f"a<{name}&>().{member['name']}", member)
        elif member["kind"] == "EnumDecl":
            yield from uses(member, f"{name}::")
    if fields:  # By position, so that members are added only at the end; then by name, which must be in order.
        yield f"(void){name}{{{', '.join(f'a<{kind}>()' for _, kind in fields)}}};"
        yield f"(void){name}{{{', '.join(f'.{field} = a<{kind}>()' for field, kind in fields)}}};"


def uses(node: Node, scope: str = "") -> Iterator[str]:
    kind = node["kind"]
    if kind == "NamespaceDecl" and node["name"] == "lapwing":
        for child in node.get("inner", []):
            yield from uses(child)
    elif kind == "FunctionDecl":
        yield from calls(f"lapwing::{node['name']}", node)
    elif kind == "CXXRecordDecl":
        yield from uses_of_record(node)
    elif kind == "EnumDecl":
        for value, constant in enumerate(children(node, "EnumConstantDecl")):
            yield f"static_assert(int({scope}{node['name']}::{constant['name']}) == {value});"
    elif kind == "TypeAliasDecl":
        yield f"static_assert(std::same_as<{node['name']}, {node['type']['qualType']}>);"
    elif kind == "VarDecl":
        yield f"is<{node['type']['qualType']}>({node['name']});"


def program_using(include: Path) -> str:
    dump = subprocess.check_output(["clang++", "-std=c++20", "-fsyntax-only", "-w", f"-I{include}", "-Xclang",
                                    "-ast-dump=json", "-Xclang", "-ast-dump-filter=lapwing", "-x", "c++",
                                    include / "lapwing" / "lapwing.hpp"], text=True)
    trees = map(json.loads, re.findall(r"^\{$.*?^\}$", dump, re.MULTILINE | re.DOTALL))
    lines = [line for tree in trees for line in uses(tree) if "core::" not in line]  # core is not promised.
    includes = "\n".join(f"#include <lapwing/{file.name}>" for file in sorted((include / "lapwing").iterdir()))
    body = "".join(f"  {line}\n" for line in lines)
    return PREAMBLE.format(includes=includes) + f"\nvoid use_everything() {{\n{body}}}\n\nint main() {{}}\n"
