"""PyTorch modules to trees.

`trace` runs a copy of the module and sees each operator below PyTorch's Python layer, so nothing that
the module does can be missed. The rules write those operators as `.pwl` source, which is then compiled.
Only this file may be imported where torch is absent.
"""

from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from .._tree import AffTree

if TYPE_CHECKING:
    from collections.abc import Sequence

    import torch


def from_torch(
    model: "torch.nn.Module",
    input_shape: "int | Sequence[int] | torch.Tensor | Sequence[torch.Tensor] | None" = None,
    *,
    box: ArrayLike | None = None,
    reduce: bool = False,
    threads: int | None = None,
    max_regions: int | None = None,
    timeout: float | None = None,
) -> AffTree:
    """The tree of a module as it runs in eval mode, in double precision. The module is left as it was.

    The tree's inputs and outputs are the module's tensors, flattened in row-major order. The other
    options are those of `compile`.

    Args:
        input_shape: The shape of one input without its batch axis, or an example input as the module
            takes it (a tuple of tensors if it takes several). Not needed if only one width fits.

    Raises:
        UnsupportedError: The module does something that is not piece-wise linear, or not known here.
    """
    try:
        import torch  # noqa: F401
    except ImportError as error:
        raise ImportError(f"from_torch needs PyTorch: run `pip install torch` ({error})") from None
    from .convert import convert

    return convert(
        model, input_shape, box, reduce=reduce, threads=threads, max_regions=max_regions, timeout=timeout
    )
