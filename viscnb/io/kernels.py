"""Settings for the Jupyter kernels that viscnb starts."""


def encryption_options() -> dict[str, str]:
    """Options for a `KernelManager` that encrypt what it sends to its kernel, where Jupyter is able to.

    Without them, a user's oils travel as plain text through a local port, and the kernel warns of eavesdropping.
    """
    import zmq
    from jupyter_client import KernelManager

    can_encrypt = hasattr(KernelManager, "transport_encryption") and zmq.has("curve")
    return {"transport_encryption": "auto"} if can_encrypt else {}
