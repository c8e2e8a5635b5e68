"""How numba is made to compile quickly, and to keep what it has compiled.

Only this folder uses numba's private names. If one is gone, importing it fails, and `jit.py` does without.
"""

from operator import attrgetter

from numba.core import bytecode, codegen, compiler, cpu, registry, runtime, serialize, sigutils

# Those that are first used long after the import.
attrgetter("_rebuild", "_reduce")(compiler.CompileResult)
attrgetter("define_nopython_pipeline")(compiler.DefaultPassBuilder)
attrgetter("no_cpython_wrapper")(compiler.Flags)
attrgetter("_module_pass_manager", "magic_tuple")(codegen.JITCPUCodegen)
attrgetter("get_arg_packer", "get_executable", "mangler")(cpu.CPUContext)
attrgetter("_nrt", "no_cfunc_wrapper", "no_cpython_wrapper", "forceinline")(cpu.CPUTargetOptions)
attrgetter("initialize")(runtime.rtsys)
attrgetter("dumps")(serialize)
attrgetter("normalize_signature")(sigutils)

# Those that only an instance has. To set or override one that is gone would raise nothing, and do nothing.
_dispatcher = registry.CPUDispatcher(lambda: None)
attrgetter("_cache.load_overload", "_cache.save_overload", "get_call_template")(_dispatcher)
attrgetter("typingctx.insert_global")(_dispatcher)
attrgetter("func", "func_qualname", "unique_id")(bytecode.FunctionIdentity.from_function(lambda: None))
_library = codegen.JITCodeLibrary(_dispatcher.targetctx.codegen(), "probe")
attrgetter("_codegen", "_final_module", "_finalized", "_linking_libraries")(_library)
attrgetter("_finalize_final_module", "_get_module_for_linking", "_optimize_functions")(_library)
attrgetter("enable_object_caching", "_get_compiled_object", "serialize_using_object_code")(_library)
attrgetter("_codegen._engine._defined_symbols")(_library)
attrgetter("has_dynamic_globals")(codegen.JITCodeLibrary)
