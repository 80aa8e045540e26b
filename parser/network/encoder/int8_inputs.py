"""What an encoder's linear layers are given, measured on a fixed text so that rounding can allow for it.

A few channels are far larger than the rest, and would leave those only a few of the 256 steps. They are damped, and
their weights raised to match (after Xiao et al. 2023).
"""

from collections import defaultdict
from typing import NamedTuple

import torch
from torch import Tensor, nn

from camr.parser.network.encoder.tokenization import SentenceTokenizer
from camr.parser.network.runtime.devices import one_thread

_ORDINARY_SHARE = 0.9
_TEXT = (
    "据当地气象部门介绍，受冷空气影响，今年十二月全省平均气温比常年低1.8度，部分山区出现了二十年来最大的降雪。",
    "你昨天不是说要早点儿回来吗？怎么又拖到了半夜！",
    "这家公司去年投资3.5亿元，在上海、成都和新加坡建立了研发中心；负责人表示，新产品“还需要时间”。",
    "虽然我没读过那本书，但是听朋友讲，作者把一个普通家庭的变化写得很真实……",
    "楼主用的是iPhone 15吧，更新以后WiFi老是断，重启一下就好了",
    "光合作用（photosynthesis）是指植物利用阳光，将水和二氧化碳转化为有机物的过程。",
    "双方同意继续加强在能源、教育等领域的合作，并就共同关心的国际问题交换了意见。",
    "孩子们笑着跑过来，问老师能不能再讲一个故事。",
)


class Inputs(NamedTuple):
    """A value for each channel."""

    means: Tensor
    dampings: Tensor


def measure_inputs(model: nn.Module, tokenizer: SentenceTokenizer) -> dict[nn.Module, Inputs]:
    seen: defaultdict[nn.Module, list[Tensor]] = defaultdict(list)
    layers = [layer for layer in model.modules() if isinstance(layer, nn.Linear)]
    hooks = [each.register_forward_pre_hook(lambda layer, given: seen[layer].append(given[0][0])) for each in layers]
    # One thread, so that training and parsing round alike however many each has.
    with torch.no_grad(), one_thread():
        try:
            for sentence in tokenizer([[line] for line in _TEXT]):
                model(input_ids=torch.tensor(sentence.windows))
        finally:
            for hook in hooks:
                hook.remove()
        return {layer: _summary(torch.cat(vectors)) for layer, vectors in seen.items()}


def _summary(vectors: Tensor) -> Inputs:
    peaks = vectors.abs().amax(0)
    return Inputs(vectors.mean(0), (peaks / peaks.quantile(_ORDINARY_SHARE).clamp(min=1e-6)).clamp(min=1).sqrt())
