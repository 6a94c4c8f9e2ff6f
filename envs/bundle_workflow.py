"""A build hook that puts the workflow inside the wheel, laid out as in the checkout."""

from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

BUNDLED = (
    "config",
    "envs/conda.yaml",
    "envs/peers",
    "workflow/Snakefile",
    "workflow/profiles",
    "workflow/report",
    "workflow/rules",
    "workflow/scripts",
)


class BundleWorkflow(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version != "editable":
            build_data["force_include"] |= {path: f"antighost/_bundle/{path}" for path in BUNDLED}
