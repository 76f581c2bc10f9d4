from typing import Annotated

import typer


def command(only: Annotated[list[str] | None, typer.Option("--only", hidden=True)] = None) -> None:
    """Compile the analysis code now, once, so that its first use is prompt."""
    import gc

    from ragastudio.choices import choice
    from ragastudio.work.compiling import Kernels, compile_kernels

    gc.disable()  # Compiling makes millions of objects, and looking them over is a tenth of its time.
    try:
        compile_kernels([choice(Kernels, name) for name in only or Kernels])
    finally:
        gc.enable()
