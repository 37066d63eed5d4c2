"""Compiling a function only as far as inlining needs.

numba optimises each function and makes machine code for it, and does both again for every caller that inlines it. For
the dozens of small functions in one search, that would be half of the time that compiling takes.
"""

from typing import Any

from llvmlite import ir
from numba.core import codegen, compiler, compiler_machinery, typed_passes

from metaloc.compiling.slices import AssignSlices

#: These are not numba's public names. A release without them compiles in its own way.
_OVERRIDDEN = ("_optimize_final_module", "_finalize_final_module", "_get_module_for_linking")


class _Library(codegen.JITCodeLibrary):  # type: ignore[misc]
    def add_ir_module(self, module: Any) -> None:
        # Not numba's option `forceinline`, which misses generators, and spreads to all of numba's own code below.
        # And not `add_function_attribute` later on: before llvmlite 0.48, that marks the return value instead.
        for function in module.functions:
            if not function.is_declaration and "noinline" not in function.attributes:
                function.attributes.add("alwaysinline")
        super().add_ir_module(module)

    def _optimize_final_module(self) -> None:
        """The outermost caller does it, once for all."""

    def _finalize_final_module(self) -> None:
        """Keep the code for callers. Load only the globals in which numba stores the functions' environments."""
        self._finalize_dynamic_globals()
        self._finalized = True  # or asking for the code would finalise it again
        code = self._get_module_for_linking()
        self._finalized = False
        self._final_module = codegen.JITCodeLibrary(self.codegen, self.name)._final_module
        stub = self.create_ir_module(self.name)
        for name in (each.name for each in code.global_variables if each.name.startswith("_ZN08NumbaEnv")):
            variable = ir.GlobalVariable(stub, ir.IntType(8).as_pointer(), name)
            variable.linkage, variable.initializer = "common", ir.Constant(variable.value_type, None)
        self.add_ir_module(stub)
        super()._finalize_final_module()

    def get_llvm_str(self) -> str:
        return str(self._get_module_for_linking())


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class _InferenceWithViews(typed_passes.NopythonTypeInference):  # type: ignore[misc]
    """Without reference counts, numba lets no function return an array. A view is safe, since nobody owns it."""

    _name = "metaloc_inference_with_views"

    def run_pass(self, state: Any) -> Any:
        target, state.targetctx = state.targetctx, state.targetctx.subtarget(enable_nrt=True)
        try:
            return super().run_pass(state)
        finally:
            state.targetctx = target


class InliningPipeline(compiler.Compiler):  # type: ignore[misc]
    """For a function that Python never calls."""

    def __init__(self, typing: Any, target: Any, library: Any, *others: Any) -> None:
        if library is None and all(hasattr(codegen.JITCodeLibrary, name) for name in _OVERRIDDEN):
            library = _Library(target.codegen(), "inlined")
        super().__init__(typing, target, library, *others)

    def define_pipelines(self) -> Any:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        inference = [step for step, _ in pipeline.passes].index(typed_passes.NopythonTypeInference)
        pipeline.passes[inference : inference + 1] = [(AssignSlices, "slices"), (_InferenceWithViews, "inference")]
        pipeline.finalize()
        return [pipeline]
