def command() -> None:
    """Compile the analysis code now, once, so that its first use is prompt."""
    from ragastudio.work.compiling import compile_kernels

    compile_kernels()
