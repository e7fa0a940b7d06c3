"""From traced code to a function that Python can call, by LLVM."""

import ctypes
import re
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, NamedTuple

import llvmlite
import llvmlite.binding as llvm
import numpy as np

from wsu2.compiler import cache as stored
from wsu2.compiler.environment import setting
from wsu2.compiler.lanes import DoubleLanes, Lanes, double_double_routines, vector_type
from wsu2.compiler.program import Program
from wsu2.compiler.tracing import Code, Integer, Memory, Value
from wsu2.errors import InputError, note, quoted

_COMPILER_BYTES = 150 << 20
_DATA_OFFSET = object.__basicsize__  # NumPy's C API keeps an array's address right after the object's head


class Processor(NamedTuple):
    triple: str
    name: str
    features: str


class Target(NamedTuple):
    """What a function is traced for."""

    code: Code
    lanes: int
    floats: int  # that make a number: 2 for double-double

    def integers(self, address: str) -> Memory:
        return Memory(address, Integer(self.code, "i64", ""), "i32")

    def float_array(self, address: str) -> Memory:
        return Memory(address, Value(self.code, "double", ""))

    def cells(self, address: str) -> tuple[Memory, Memory]:
        """The same memory as Numbers and as single floats, from the next whole cache line on."""
        emit = self.code.emit
        number = DoubleLanes if self.floats == 2 else Lanes
        above = emit(f"add i64 {emit(f'ptrtoint ptr {address} to i64')}, 63")
        start = emit(f"inttoptr i64 {emit(f'and i64 {above}, -64')} to ptr")
        return Memory(start, number(self.code, vector_type(self.lanes * self.floats), "")), self.float_array(
            start
        )


def _host_features() -> str:
    try:
        return str(llvm.get_host_cpu_features().flatten())
    except RuntimeError:  # LLVM cannot ask every processor
        return ""


@cache
def processor() -> Processor:
    """This machine's, unless the environment names another whose code runs here."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    host = Processor(llvm.get_process_triple(), llvm.get_host_cpu_name(), _host_features())
    name = setting("CPU_NAME")
    features = setting("CPU_FEATURES")
    if not name and features is None:
        return host
    if not re.fullmatch(r"([+-][^,]+(,|$))*", features or ""):  # LLVM would end the process
        raise InputError(f"WSU2_CPU_FEATURES is a list such as '+avx2,-fma', not {quoted(features)}")
    wanted = [each for each in (features or "").split(",") if each]
    if name and host.triple.startswith("x86_64"):  # or it would do so for a name that it does not know
        wanted.insert(0, "+64bit")
    absent = [each for each in host.features.split(",") if each.startswith("-")]
    named = Processor(host.triple, name or host.name, ",".join(wanted))
    # A name implies features that LLVM does not list, so all that are absent here are turned off.
    limited = named._replace(features=",".join(wanted + absent))
    asks_too_much = any(each.replace("-", "+", 1) in wanted for each in absent)
    if asks_too_much or not host.features or _vector_assembly(named) != _vector_assembly(limited):
        asked = " with ".join(quoted(each) for each in (name, features) if each)
        note(
            f"code for {asked} may not run on this processor, so it is compiled for {host.name}; "
            "unset CPU_NAME and CPU_FEATURES, with the prefixes WSU2_ and NUMBA_"
        )
        return host
    return limited


@cache
def _may_execute() -> bool:
    """LLVM itself would go on without executable memory, and the first call would end the process."""
    try:
        llvm.check_jit_execution()
    except OSError:
        note("this system denies executable memory, so everything runs in Python, far more slowly")
        return False
    return True


def _machine(level: int, chosen: Processor | None = None) -> Any:
    triple, name, features = chosen or processor()
    return llvm.Target.from_triple(triple).create_target_machine(name, features, level, jit=True)


def _vector_assembly(chosen: Processor) -> str:
    """A multiplication and addition of eight float64, in that processor's instructions."""
    v = vector_type(8)
    probe = (
        f"define {v} @f({v} %x, "
        f"{v} %y) {{ %r = call {v} @llvm.fmuladd.v8f64({v} %x, {v} %y, {v} %y) ret {v} %r }}"
    )
    return str(_machine(2, chosen).emit_assembly(llvm.parse_assembly(_declarations(probe) + probe)))


@cache
def vector_unit() -> tuple[int, bool]:
    """The float64 lanes of a register, and whether there is FMA, as LLVM's own code shows."""
    assembly = _vector_assembly(processor())
    return 8 if "zmm" in assembly else 4 if "ymm" in assembly else 2, bool(re.search("fmadd|fmla", assembly))


def _declarations(text: str) -> str:
    calls = set(
        re.findall(
            r"call (<\d+ x double>) (@llvm\.[\w.]+)\((.*?)\)",
            re.sub(r"> (?:%[\w]+|<double[^>]*>)", ">", text),
        )
    )
    return "".join(f"declare {result} {name}({operands})\n" for result, name, operands in sorted(calls))


def _source(program: Program, optimized: bool) -> str:
    """Without optimization there is one lane, and double-double arithmetic is called rather than inlined."""
    lanes, has_fma = vector_unit()
    target = Target(Code(), lanes if optimized and program.in_lanes else 1, program.floats)
    emit = target.code.emit
    lines = []
    arrays = [
        emit(f"load ptr, ptr {emit(f'getelementptr i8, ptr %a{i}, i64 {_DATA_OFFSET}')}")
        for i in range(program.arrays)
    ]
    if program.is_routine:
        target.code.lines[1:] = []
        arrays = [f"%a{i}" for i in range(program.arrays)]
    integers = [Integer(target.code, "i64", f"%i{i}") for i in range(program.integers)]
    result = str(program.trace(target, *arrays, *integers))
    if program.floats == 2:
        body = "\n".join(target.code.lines)
        routines = double_double_routines(target.lanes, has_fma, "alwaysinline" if optimized else "noinline")
        lines = [routine for name, routine in routines.items() if f"@{name}(" in body]
    arguments = [f"ptr %a{i}" for i in range(program.arrays)] + [f"i64 {each}" for each in integers]
    lines += [
        f'define i64 @"{program.name}"({", ".join(arguments)}) nounwind {{',
        *target.code.lines,
        f"ret i64 {result}",
        "}",
    ]
    text = "\n".join(lines)
    return _declarations(text) + text


@cache
def _shared_machine(optimized: bool, chosen: Processor) -> Any:
    """LLVM takes longer to set one up than to compile a small routine."""
    return _machine(2 if optimized else 0, chosen)


def _machine_code(program: Program, optimized: bool) -> bytes:
    np.empty(_COMPILER_BYTES, np.uint8)  # this raises MemoryError, where LLVM would end the process
    machine = _shared_machine(optimized, processor())
    module = llvm.parse_assembly(_source(program, optimized))
    module.triple = processor().triple
    module.data_layout = str(machine.target_data)
    module.verify()
    if optimized:
        tuning = llvm.create_pipeline_tuning_options(speed_level=2)
        tuning.loop_vectorization = tuning.slp_vectorization = False
        tuning.loop_unrolling = program.floats == 1 and not program.is_routine
        passes = llvm.create_pass_builder(machine, tuning)
        passes.getModulePassManager().run(module, passes)
    code: bytes = machine.emit_object(module)
    return code


def load(
    programs: Sequence[Program], optimized: bool, compiling: bool = True
) -> dict[str, Callable[..., int]]:
    """Their functions by name, from the cache or, if `compiling`, from the compiler. They release the GIL."""
    if not _may_execute():
        return {}
    about = repr((*processor(), llvmlite.__version__, llvm.llvm_version_info, _DATA_OFFSET, optimized))
    codes = stored.read([program.name for program in programs], about)
    missing = [program for program in programs if program.name not in codes]
    if missing and compiling:
        compiled = {program.name: _machine_code(program, optimized) for program in missing}
        stored.write(compiled, about)
        codes |= compiled
    if not codes:
        return {}
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _machine(0))
    for code in codes.values():
        engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    functions: dict[str, Callable[..., int]] = {}
    for program in programs:
        if program.name in codes:
            kinds = [ctypes.py_object] * program.arrays + [ctypes.c_int64] * program.integers
            functions[program.name] = ctypes.CFUNCTYPE(ctypes.c_int64, *kinds)(
                engine.get_function_address(program.name)
            )
    engine.detach()  # the code stays for the life of the interpreter, where a thread may still be in it
    return functions
