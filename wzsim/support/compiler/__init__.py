"""How numba is made to compile quickly, and to keep what it has compiled.

Only this folder uses numba's private names. If one is gone, importing it fails, and `jit.py` does without.
"""

from operator import attrgetter

from numba.core import codegen, compiler, cpu, registry, runtime

# Those that are first used long after the import.
attrgetter("_rebuild", "_reduce")(compiler.CompileResult)
attrgetter("_finalize_final_module", "_get_module_for_linking", "_optimize_functions")(codegen.JITCodeLibrary)
attrgetter("_module_pass_manager", "magic_tuple")(codegen.JITCPUCodegen)
attrgetter("get_executable", "mangler")(cpu.CPUContext)
attrgetter("get_call_template")(registry.CPUDispatcher)
attrgetter("initialize")(runtime.rtsys)
