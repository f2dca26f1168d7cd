"""What LLVM makes code for: this process, or the shared libraries of the download."""

from typing import Any, NamedTuple

import llvmlite.binding as llvm


class Target(NamedTuple):
    """In LLVM's words."""

    processor: str
    features: str = ""
    triple: str = ""  # of a shared library; with none, the code is loaded straight into memory


def host() -> Target:
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list them on every system
        features = ""
    return Target(llvm.get_host_cpu_name(), features)


def library_targets() -> dict[str, Target]:
    """By kind. Between them they serve every processor of this architecture."""
    triple = llvm.get_process_triple().replace("-msvc", "-gnu")  # to link without Visual Studio
    if triple.startswith("x86_64"):
        return {"baseline": Target("x86-64", "", triple), "avx2": Target("x86-64-v3", "", triple)}
    return {"baseline": Target("generic", "", triple)}


def target_machine(target: Target) -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    family = llvm.Target.from_triple(target.triple or llvm.get_process_triple())
    if target.triple:
        layout: dict[str, Any] = {"reloc": "pic", "codemodel": "small"}
    else:
        reloc = "static" if family.name.startswith("x86") else "default"
        layout = {"reloc": reloc, "codemodel": "jitdefault", "jit": True}
    return family.create_target_machine(target.processor, target.features, opt=3, **layout)
