from typing import Annotated

import typer


def command(only: Annotated[list[str] | None, typer.Option("--only", hidden=True)] = None) -> None:
    """Compile the analysis code now, once, so that its first use is prompt."""
    from ragastudio.choices import choice
    from ragastudio.work.compiling import Kernels, compile_kernels

    compile_kernels([choice(Kernels, name) for name in only or Kernels])
