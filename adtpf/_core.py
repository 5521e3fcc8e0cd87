"""Stands for the C extension, which Python prefers to this file wherever it has been built."""

raise ImportError(
    "adtpf's C core is not built for this Python. In its source folder, run: python -m pip install ."
)
