"""Writing YAML for our own reader, to which every scalar is text."""

from typing import Any, ClassVar

import yaml


class _Dumper(getattr(yaml, "CSafeDumper", yaml.SafeDumper)):  # type: ignore[misc]
    # Numbers need no quotes, but the merge key does.
    yaml_implicit_resolvers: ClassVar[dict[str, Any]] = {"<": yaml.SafeDumper.yaml_implicit_resolvers["<"]}

    def ignore_aliases(self, data: Any) -> bool:
        return True


def to_yaml(data: Any) -> str:
    """Write dictionaries, lists and text. The innermost collections stand on one line."""
    text: str = yaml.dump(data, None, _Dumper, sort_keys=False, default_flow_style=None, allow_unicode=True, width=120)
    return text
