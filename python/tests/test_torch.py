import copy
import threading
from collections.abc import Callable
from typing import Any

import numpy as np
import pytest
import torch
import torch.nn.functional as F
from torch import Tensor, nn

import pwl


@pytest.fixture(autouse=True)
def seeded() -> None:
    torch.manual_seed(0)


class Net(nn.Module):
    """Three inputs, two layers of three units, and any `forward`."""

    def __init__(self, forward: Callable[["Net", Tensor], Any]) -> None:
        super().__init__()
        self.second, self.first = nn.Linear(3, 3), nn.Linear(3, 3)
        self.run = forward

    def forward(self, x: Tensor) -> Any:
        return self.run(self, x)


def assert_same(model: nn.Module, tree: pwl.AffTree, shape: tuple[int, ...], reach: float = 4) -> None:
    """Against the module itself, on points that `from_torch` has not seen."""
    points = np.random.default_rng(1).uniform(-reach, reach, (200, *shape))
    with torch.no_grad():
        expected = copy.deepcopy(model).double().eval()(torch.tensor(points)).reshape(200, -1)
    np.testing.assert_allclose(tree.evaluate(points.reshape(200, -1)), expected, rtol=1e-12, atol=1e-12)


def prelu_with_three_slopes() -> nn.Module:
    layer = nn.PReLU(3)
    layer.weight.data = torch.tensor([0.1, -0.7, 0.1])
    return layer


def trained_norm(norm: nn.Module, *shape: int) -> nn.Module:
    for parameter in norm.parameters():
        nn.init.normal_(parameter)
    norm(3 * torch.randn(8, *shape) + 1)
    return norm


ACTIVATIONS: list[Callable[[], nn.Module]] = [
    lambda: nn.ReLU(inplace=True),
    nn.ReLU6,
    lambda: nn.LeakyReLU(0.123456789012345),
    lambda: nn.Hardtanh(-0.3, 0.7),
    nn.Hardsigmoid,
    lambda: nn.Hardshrink(0.3),
    lambda: nn.Softshrink(0.3),
    lambda: nn.Threshold(0.1, -2.2),
    lambda: nn.RReLU(0.1, 0.4),
    nn.PReLU,
    prelu_with_three_slopes,
    lambda: nn.Sequential(nn.Dropout(0.5), nn.AlphaDropout(0.5), nn.Identity(), nn.Flatten()),
    lambda: trained_norm(nn.BatchNorm1d(3, eps=0.1), 3),
    lambda: trained_norm(nn.BatchNorm1d(3, affine=False), 3),
]


@pytest.mark.parametrize("make", ACTIVATIONS)
def test_layers_keep_their_parameters(make: Callable[[], nn.Module]) -> None:
    model = nn.Sequential(nn.Linear(2, 3), make(), nn.Linear(3, 2, bias=False))
    assert_same(model, pwl.from_torch(model), (2,), reach=12)


def in_place(net: Net, x: Tensor) -> Tensor:
    h = net.first(x)
    alias = h.view(-1, 3)
    alias[:, 1:].relu_()
    h[:, 0] *= 2
    h += x
    out = torch.zeros(len(x), 5, dtype=x.dtype)
    out[:, [0, 3]] = h[:, :2]
    out[:, 1] = h[:, 2]
    out[:, 4] = 7
    return out


def with_unused_softmax(net: Net, x: Tensor) -> Tensor:
    net.first(x).softmax(1)
    return x.relu()


FORWARDS: dict[str, Callable[[Net, Tensor], Any]] = {
    "residual": lambda net, x: x + net.second(F.leaky_relu(net.first(x), 0.2)),
    "reused layer": lambda net, x: net.first(torch.relu(net.first(x))),
    "tied weights": lambda net, x: F.linear(net.first(x).relu(), net.first.weight.t()),
    "arithmetic": lambda net, x: (1 - net.first(x)) / 3 - 0.1 * torch.add(-x, x.abs(), alpha=-2.5),
    "clamps": lambda net, x: net.first(x).clamp(min=-0.1).clamp(max=0.4) + x[:, :1].clamp(-torch.inf, 1),
    "crossed clamp": lambda net, x: x.clamp(1, -1),
    "clamp by tensors": lambda net, x: torch.clamp(net.first(x), x, x + 1),
    "extremes": lambda net, x: torch.max(x, net.first(x)).min(dim=1).values + x.amax(1),
    "argmax": lambda net, x: net.first(x).relu().argmax(1) + 10 * x.min(1).indices,
    "where": lambda net, x: torch.where((x > 0.5) & ~(x >= 2), net.first(x), -1.0),
    "masks": lambda net, x: (x * (x > 1)).masked_fill(x < -1, 0.3) + (x[:, :1] != 0).to(x.dtype),
    "constant mask": lambda net, x: x.masked_fill(torch.tensor([True, False, True]), 2.0),
    "sign": lambda net, x: net.first(x).sign(),
    "moves": lambda net, x: torch.cat([x.flip(1), F.pad(x, (1, 1), value=2.0), x[:, [2, 2]].relu()], 1),
    "splits": lambda net, x: torch.stack(net.first(x).relu().chunk(3, 1)[::-1], 2).transpose(1, 2),
    "reductions": lambda net, x: x.cumsum(1) - x.mean(1, keepdim=True) + x.norm(1, dim=1, keepdim=True),
    "einsum": lambda net, x: torch.einsum("bi,oi->bo", x.relu(), net.first.weight) @ net.second.bias,
    "in place": in_place,
    "unused softmax": with_unused_softmax,
    "constant": lambda net, x: torch.ones_like(x),
    "inference mode": lambda net, x: torch.inference_mode()(net.first)(x).reshape(-1, 3).relu(),
}


@pytest.mark.parametrize("name", FORWARDS)
def test_own_forward(name: str) -> None:
    model = Net(FORWARDS[name])
    assert_same(model, pwl.from_torch(model, 3), (3,))


IMAGE_LAYERS: list[tuple[Callable[[], list[nn.Module]], tuple[int, ...]]] = [
    (lambda: [nn.Conv2d(1, 2, 2), trained_norm(nn.BatchNorm2d(2), 2, 2, 2), nn.ReLU()], (1, 3, 3)),
    (lambda: [nn.Conv2d(2, 2, 3, 2, 2, 2, groups=2, padding_mode="reflect"), nn.Dropout2d()], (2, 4, 3)),
    (lambda: [nn.Conv1d(1, 2, 2, padding="same", padding_mode="circular"), nn.MaxPool1d(2)], (1, 4)),
    (lambda: [nn.ConvTranspose2d(1, 1, 2, stride=2), nn.AvgPool2d(3, 2, 1, ceil_mode=True)], (1, 2, 2)),
    (lambda: [nn.MaxPool2d((2, 3), (2, 2), (1, 0), ceil_mode=True)], (1, 3, 4)),
    (lambda: [nn.MaxPool1d(2, 1, dilation=2), nn.AdaptiveMaxPool1d(2)], (1, 5)),
    (lambda: [nn.Upsample(scale_factor=2), nn.AdaptiveAvgPool2d((3, 1)), nn.ReLU()], (1, 2, 2)),
    (lambda: [nn.Conv3d(1, 1, 1), nn.MaxPool3d((1, 2, 2))], (1, 2, 2, 2)),
]


@pytest.mark.parametrize(("make", "shape"), IMAGE_LAYERS)
def test_convolution_and_pooling(make: Callable[[], list[nn.Module]], shape: tuple[int, ...]) -> None:
    model = nn.Sequential(*make())
    assert_same(model, pwl.from_torch(model, shape), shape)


def test_parameters_and_boundaries_are_exact() -> None:
    slope = 0.1 + 2**-50
    assert pwl.from_torch(nn.LeakyReLU(slope), 1).evaluate([-1.0]) == [-slope]
    tree = pwl.from_torch(nn.Threshold(0.1, 5.0), 1)
    assert tree.evaluate([[0.1], [np.nextafter(0.1, 1)]]).tolist() == [[5.0], [np.nextafter(0.1, 1)]]
    layer = nn.Linear(3, 2, dtype=torch.float64)
    [(_, _, matrix, bias)] = pwl.from_torch(layer).regions()
    assert (matrix.tolist(), bias.tolist()) == (layer.weight.tolist(), layer.bias.tolist())


def test_unused_work_splits_no_region() -> None:
    assert pwl.from_torch(Net(lambda net, x: (x.relu(), net.first(x))[1])).num_regions == 1


def test_overridden_forward_and_hooks() -> None:
    class Doubled(nn.ReLU):
        def forward(self, x: Tensor) -> Tensor:
            return 2 * super().forward(x)

    class Skipping(nn.Sequential):
        def forward(self, x: Tensor) -> Tensor:
            return x + super().forward(x)

    model = Skipping(nn.Linear(2, 3), Doubled(), nn.Linear(3, 2))
    model[0].register_forward_pre_hook(lambda _, inputs: inputs[0] - 1)
    model[2].register_forward_hook(lambda _, inputs, output: output.abs())
    assert_same(model, pwl.from_torch(model), (2,))


@pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning")
@pytest.mark.parametrize("wrap", [nn.utils.weight_norm, nn.utils.parametrizations.spectral_norm])
def test_wrapped_layers(wrap: Callable[[nn.Module], nn.Module]) -> None:
    model = nn.Sequential(wrap(nn.Linear(2, 3, dtype=torch.float64)), nn.ReLU())
    tree = pwl.from_torch(model)
    points = torch.randn(50, 2, dtype=torch.float64)
    np.testing.assert_allclose(tree.evaluate(points), model.eval()(points).detach(), atol=1e-12)


def test_single_precision_inside_forward() -> None:
    model = Net(lambda net, x: net.first(x.float() - torch.tensor([0.1, 0.2, 0.3])).relu() @ torch.eye(3))
    points = torch.randn(50, 3)
    np.testing.assert_allclose(pwl.from_torch(model).evaluate(points), model(points).detach(), atol=1e-5)


def test_several_inputs_and_outputs() -> None:
    class Pair(nn.Module):
        def forward(self, state: Tensor, action: Tensor) -> Any:
            return {"sum": state + action, "parts": (action.relu(), None)}

    tree = pwl.from_torch(Pair(), (torch.zeros(1, 2), torch.zeros(1, 1)))
    assert (tree.name, tree.evaluate([1, 2, -4]).tolist()) == ("Pair", [-3, -2, 0])


def test_leaves_the_module_as_it_was() -> None:
    model = nn.Sequential(nn.Linear(2, 3), nn.BatchNorm1d(3), nn.Dropout(), nn.ReLU())
    model[3].eval()
    model.lock = threading.Lock()
    before, random_state = copy.deepcopy(model.state_dict()), torch.get_rng_state()
    with torch.inference_mode():
        pwl.from_torch(model)
    assert [layer.training for layer in model.modules()] == [True, True, True, True, False]
    torch.testing.assert_close(model.state_dict(), before, rtol=0, atol=0)
    assert torch.equal(torch.get_rng_state(), random_state)


def test_a_closure_cannot_change_the_module() -> None:
    model = nn.Sequential(nn.Linear(2, 2), nn.BatchNorm1d(2))
    model[0].register_forward_hook(lambda _, inputs, output: model[1](output.repeat(2, 1)))
    with pytest.raises(pwl.UnsupportedError, match="changes its own state"):
        pwl.from_torch(model)
    assert model[1].num_batches_tracked == 0


def test_box_and_limits() -> None:
    model = nn.Sequential(nn.Linear(2, 8), nn.ReLU())
    tree = pwl.from_torch(model, box=[(0, np.inf), (1, 1)])
    assert tree.is_defined([[5, 1], [-1, 1], [5, 2]]).tolist() == [True, False, False]
    with pytest.raises(pwl.LimitError):
        pwl.from_torch(model, max_regions=3)
    for box, cause in (([(0, 1)] * 3, "3 ranges"), ((1, 0), "empty")):
        with pytest.raises(ValueError, match=cause):
            pwl.from_torch(model, box=box)


@pytest.mark.parametrize(
    "layer",
    [nn.Sigmoid(), nn.Tanh(), nn.GELU(), nn.ELU(), nn.Softmax(1), nn.Hardswish(), nn.LayerNorm(3)],
    ids=lambda layer: type(layer).__name__,
)
def test_refuses_a_layer_by_name(layer: nn.Module) -> None:
    model = nn.Sequential(nn.Linear(2, 3), nn.Sequential(nn.ReLU(), layer), nn.Linear(3, 1))
    with pytest.raises(pwl.UnsupportedError, match=rf"`1\.1` \({type(layer).__name__}\)"):
        pwl.from_torch(model)


def counting(net: Net, x: Tensor) -> Tensor:
    net.first.bias += 1
    return net.first(x)


REFUSED: list[tuple[str, Callable[[Net, Tensor], Any]]] = [
    ("`tanh`", lambda net, x: torch.tanh(x)),
    ("`sigmoid`", lambda net, x: x.clone().sigmoid_()),
    ("multiplies two values", lambda net, x: x * net.first(x)),
    ("multiplies two values", lambda net, x: x @ x.T),
    ("divides by a value", lambda net, x: 1 + x / x),
    ("rounds", lambda net, x: x.long()),
    ("is random", lambda net, x: F.dropout(x, 0.001)),
    ("`rand_like`", lambda net, x: x + torch.rand_like(x)),
    ("spread of its own input", lambda net, x: F.instance_norm(x[None])),
    ("`indices` depends on the input", lambda net, x: net.first.bias[x.argmax(1)]),
    ("`indices` depends on the input", lambda net, x: x[x > 0]),
    # No sample point reaches these branches, so only the trace can find them.
    ("into Python", lambda net, x: -x if x.sum() > 1e9 else x),
    ("into Python", lambda net, x: -x if x.tolist()[0][0] > 1e9 else x),
    ("into Python", lambda net, x: -x if x.detach().numpy().max() > 1e9 else x),
    ("into Python", lambda net, x: torch.tensor([x[0, 0], x[0, 1]])),
    ("NaN or infinite", lambda net, x: x + torch.nan),
    ("returns no tensor", lambda net, x: None),
    ("does not match", counting),
]


@pytest.mark.parametrize(("cause", "forward"), REFUSED)
def test_refuses_a_forward_with_its_cause(cause: str, forward: Callable[[Net, Tensor], Any]) -> None:
    with pytest.raises(pwl.UnsupportedError, match=cause):
        pwl.from_torch(Net(forward), 3)


def test_input_shapes() -> None:
    convolution = nn.Sequential(nn.Conv2d(1, 1, 2), nn.Flatten(), nn.Linear(4, 1))
    assert pwl.from_torch(convolution, torch.zeros(1, 1, 3, 3)).in_dim == 9
    assert pwl.from_torch(Net(lambda net, x: x[0] - x[2]), 3).evaluate([5, 0, 1]) == [4]
    for unclear in (convolution, nn.ReLU(), Net(lambda net, x: net.first(x[:, :3]))):
        with pytest.raises(ValueError, match="input_shape"):
            pwl.from_torch(unclear)
    with pytest.raises(ValueError, match=r"does not run on an input of shape \(1, 5\)"):
        pwl.from_torch(nn.Linear(2, 2), 5)
    with pytest.raises(pwl.UnsupportedError, match="no values yet"):
        pwl.from_torch(nn.LazyLinear(2), 5)
    with pytest.raises(TypeError, match="state dict"):
        pwl.from_torch(convolution.state_dict())
