"""Compile each piece of code once.

Left to itself, numba optimises every function and makes machine code of it, and then does both again in
each caller, and in each caller of those. Here a rule is optimised only within the kernels that use it, and
one kernel calls another by its name.
"""

import gc
from collections.abc import Callable, Iterator
from functools import partial
from types import SimpleNamespace
from typing import Any, NamedTuple

from llvmlite.binding import parse_assembly
from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.datamodel import ArgPacker
from numba.core.registry import CPUDispatcher

from wzsim.support.compiler.fingerprint import OURS, digest, fingerprint, layout_of

_STAND_INS: list[CPUDispatcher] = []  # numba itself holds them only weakly


class Kernel(NamedTuple):
    """A compiled function, for one set of argument types."""

    module: str
    name: str
    arguments: tuple[Any, ...]

    @classmethod
    def of(cls, function: Callable[..., Any], arguments: tuple[Any, ...]) -> "Kernel":
        return cls(function.__module__, function.__qualname__, tuple(arguments))

    @property
    def key(self) -> str:
        return digest(self.module, self.name, [layout_of(member) for member in self.arguments])


class _RuleCode(JITCodeLibrary):
    """Waits, as it was written, to be copied into a kernel."""

    def _optimize_functions(self, module: Any) -> None:
        pass

    def finalize(self) -> None:
        self._finalized = True


class _KernelCode(_RuleCode):
    kernel: Kernel

    def finalize(self) -> None:
        module = self._final_module
        own = {function.name for function in module.functions if not function.is_declaration}
        for library in _used_by(self):
            if not hasattr(library, "kernel"):
                module.link_in(library._get_module_for_linking(), preserve=True)
        for function in module.functions:
            if not function.is_declaration and function.name not in own:
                function.linkage = "internal"
        passes, builder = self._codegen._module_pass_manager()
        passes.run(module, builder)
        self._finalize_final_module()

    @property
    def symbols(self) -> list[str]:
        """The names of the functions that it defines."""
        return [function.name for function in self._final_module.functions if not function.is_declaration]

    def serialize_using_object_code(self) -> tuple[str, str, tuple[bytes, bytes]]:
        """The machine code alone. No caller needs the intermediate code, which takes longer to load."""
        return self.name, "object", (self._get_compiled_object(), parse_assembly("").as_bitcode())


def _used_by(library: Any) -> Iterator[Any]:
    """What a kernel and its rules call, each once."""
    waiting = list(library._linking_libraries)
    seen = set()
    while waiting:
        if (used := waiting.pop()) not in seen:
            seen.add(used)
            yield used
            if type(used) is _RuleCode:
                waiting += used._linking_libraries


def kernels_called(library: Any) -> list[Kernel]:
    """Those that must be loaded before this one."""
    return [used.kernel for used in _used_by(library) if hasattr(used, "kernel")]


class _WholeRecords(NamedTuple):
    """Has a record passed as one value. Field by field, a road alone would be over a hundred arguments."""

    models: Any

    def lookup(self, kind: Any) -> Any:
        model = self.models.lookup(kind)
        if not (isinstance(kind, types.BaseNamedTuple) and kind.instance_class.__module__.startswith(OURS)):
            return model
        return SimpleNamespace(
            get_argument_type=model.get_value_type,
            as_argument=lambda _, value: value,
            from_argument=lambda _, value: value,
        )


class _Pipeline(CompilerBase):
    def define_pipelines(self) -> list[Any]:
        state = self.state
        context = state.targetctx  # a copy, for this function alone
        context.get_arg_packer = partial(ArgPacker, _WholeRecords(context.data_model_manager))
        if state.flags.no_cpython_wrapper:
            state.library = _RuleCode(context.codegen(), state.func_id.func_qualname)
            context.get_executable = lambda *_: [].clear  # never called, but must be a builtin of its own
        else:
            state.library = _KernelCode(context.codegen(), state.func_id.func_qualname)
            state.library.kernel = Kernel.of(state.func_id.func, state.args)
            state.library.enable_object_caching()
            symbol = digest(state.library.kernel.key, fingerprint(state.func_id.func))
            context.mangler = _naming(context.mangler, state.func_id.unique_id, symbol)
        return [DefaultPassBuilder.define_nopython_pipeline(state)]


def _naming(usual: Callable[..., str], number: int, symbol: str) -> Callable[..., str]:
    """numba numbers functions as it meets them. A kernel needs a name that is the same in every run."""

    def name(qualified: str, arguments: Any, *, abi_tags: Any = (), uid: int | None = None) -> str:
        if uid == number:
            return usual(qualified, (), abi_tags=(symbol,))
        return usual(qualified, arguments, abi_tags=abi_tags, uid=uid)

    return name


class Dispatcher(CPUDispatcher):
    """Compiles a function once for each set of types, and not again for each constant that it is given."""

    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        super().__init__(function, targetoptions={"nopython": True, **options}, pipeline_class=_Pipeline)

    def __reduce__(self) -> str:
        """Travel to a worker by name, as a function does, and so find the cache there."""
        return self.py_func.__qualname__

    def compile(self, sig: Any) -> Any:
        """Without collecting garbage, which would take a tenth of the time and free next to nothing."""
        was_collecting = gc.isenabled()
        gc.disable()
        try:
            return super().compile(sig)
        finally:
            if was_collecting:
                gc.enable()

    def get_call_template(self, args: Any, kws: Any) -> Any:
        named = {name: types.unliteral(kind) for name, kind in dict(kws).items()}
        return super().get_call_template([types.unliteral(kind) for kind in args], named)

    def stand_in_for_python(self) -> None:
        """Have compiled code come here when it calls the plain function."""
        self.typingctx.insert_global(self.py_func, types.Dispatcher(self))
        _STAND_INS.append(self)
