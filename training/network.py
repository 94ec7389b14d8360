"""The residual U-Net that both fills and detects."""

from typing import NamedTuple

import torch
from torch import Tensor, nn
from torch.nn import functional


class Size(NamedTuple):
    """Widths are multiples of 8, as onnxruntime works on blocks of channels."""

    widths: tuple[int, int, int]  # at 1/2, 1/4 and 1/8 resolution
    blocks: tuple[int, int]  # at 1/2 resolution, on the way down and on the way up


LARGE = Size((48, 80, 112), (2, 2))
DEEP = Size((48, 80, 112), (2, 3))
SHALLOW = Size((48, 80, 112), (1, 1))
NARROW = Size((32, 48, 64), (2, 1))
TINY = Size((16, 32, 48), (1, 1))


class Conv(nn.Module):
    """A convolution that keeps its weights as a matrix, the form Muon optimises."""

    def __init__(self, inputs: int, outputs: int, size: int = 3, stride: int = 1, gain: float = 1):
        super().__init__()
        fan_in = inputs * size * size
        self.weight = nn.Parameter(torch.randn(outputs, fan_in) * gain / fan_in**0.5)
        self.bias = nn.Parameter(torch.zeros(outputs))
        self.shape = (outputs, size, size, inputs)
        self.stride, self.padding = stride, (size - stride) // 2

    def forward(self, maps: Tensor, before: float = 1, after: float = 1) -> Tensor:
        """Convolve `before` times the maps, and multiply by `after`, both through the weights."""
        weight = (self.weight * (before * after)).view(self.shape).permute(0, 3, 1, 2)
        return functional.conv2d(maps, weight, self.bias * after, self.stride, self.padding)


class Block(nn.Module):
    """A residual block. Gating lets the mask multiply the image, as interpolation must."""

    def __init__(self, width: int):
        super().__init__()
        self.first = Conv(width, width)
        self.gate = Conv(width, width, 1)
        self.second = Conv(width, width, gain=0.2)

    def forward(self, maps: Tensor) -> Tensor:
        # The gate is 1 + tanh(x), written as 2 sigmoid(2x), which onnxruntime runs faster.
        inner = self.first(maps).relu() * self.gate(maps, after=2).sigmoid()
        result: Tensor = maps + self.second(inner, before=2)
        return result


class UNet(nn.Module):
    """Works at 1/2, 1/4 and 1/8 resolution, so sides must be multiples of 8."""

    def __init__(self, inputs: int, outputs: int, size: Size):
        super().__init__()
        self.size = size
        (half, quarter, eighth), (down, up) = size

        def blocks(width: int, count: int) -> list[nn.Module]:
            return [Block(width) for _ in range(count)]

        def enlarge(wide: int, narrow: int, size: int = 1) -> list[nn.Module]:
            return [Conv(wide, 4 * narrow, size, gain=0.1), nn.PixelShuffle(2)]

        self.head = Conv(inputs, half, 4, 2)
        self.down_half = nn.Sequential(*blocks(half, down))
        self.down_quarter = nn.Sequential(Conv(half, quarter, 2, 2), *blocks(quarter, 1))
        self.bottom = nn.Sequential(
            Conv(quarter, eighth, 2, 2), *blocks(eighth, 1), *enlarge(eighth, quarter)
        )
        self.up_quarter = nn.Sequential(*blocks(quarter, 1), *enlarge(quarter, half))
        self.up_half = nn.Sequential(*blocks(half, up))
        self.tail = nn.Sequential(*enlarge(half, outputs, 3))

    def forward(self, features: Tensor) -> Tensor:
        return self.with_inner_maps(features)[0]

    def with_inner_maps(self, features: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        """The output, the maps of the bottleneck, and the last maps."""
        half = self.down_half(self.head(features))
        quarter = self.down_quarter(half)
        bottleneck = self.bottom[:2](quarter)
        last = self.up_half(half + self.up_quarter(quarter + self.bottom[2:](bottleneck)))
        return self.tail(last), bottleneck, last

    def start_from(self, weights: dict[str, Tensor]) -> None:
        """Take another network's weights. It may have more blocks, or fewer.

        A grey network's are applied to the mean of the channels. Other new inputs and outputs
        start at zero.
        """
        head = weights["head.weight"].view(*self.head.shape[:3], -1)
        if is_grey := 2 * head.shape[-1] <= self.head.shape[-1]:
            source = _grey_maps(head.shape[-1], self.head.shape[-1])
            head = head[..., source] / source.bincount()[source]
        head = functional.pad(head, (0, self.head.shape[-1] - head.shape[-1]))
        changed = {"head.weight": head.flatten(1)}
        for name in ("tail.0.weight", "tail.0.bias"):
            own, tail = self.state_dict()[name], weights[name]
            if is_grey:
                tail = tail.unflatten(0, (-1, 4))  # four pixels for each map
                tail = tail[_grey_maps(len(tail), len(own) // 4)].flatten(0, 1)
            changed[name] = torch.cat([tail, 0 * own])[: len(own)]
        self.load_state_dict(weights | changed, strict=False)


class Pooling(nn.Module):
    """A damage network that also gives its inner maps, pooled plainly and by its own mask."""

    def __init__(self, network: UNet):
        super().__init__()
        self.network = network

    def forward(self, features: Tensor) -> tuple[Tensor, Tensor]:
        output, bottleneck, last = self.network.with_inner_maps(features)
        mask, pooled = output[:, :3].amax(1, keepdim=True).sigmoid() ** 2, []
        for maps, stride in [(bottleneck, 8), (last, 2)]:
            weights = functional.avg_pool2d(mask, stride) * stride**2
            pooled += [maps.mean((2, 3)), (maps * weights).sum((2, 3)) / (weights.sum((2, 3)) + 1)]
        return output, torch.cat(pooled, dim=1)


def _grey_maps(grey: int, colour: int) -> Tensor:
    """The grey map that each colour map matches. Maps that come in threes are first."""
    tripled = (colour - grey) // 2
    return torch.cat([torch.arange(tripled).repeat_interleave(3), torch.arange(tripled, grey)])
