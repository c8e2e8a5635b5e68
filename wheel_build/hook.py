"""Hatch's hook. With no folder of kernels named in WZSIM_KERNELS, the wheel is plain Python."""

import os
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class CarryKernels(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if kernels := os.environ.get("WZSIM_KERNELS"):
            build_data["force_include"][kernels] = "wzsim/kernels"
            build_data["pure_python"] = False
            build_data["infer_tag"] = True
