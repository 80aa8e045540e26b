"""The units of measure, each with the concept that stands over an amount of it."""

import re
import unicodedata

SUM, DURATION = "monetary-quantity", "temporal-quantity"
# Letters that are as often part of a name are left out: 5G, 4K, 3A, 6s, 2T.
_UNITS = {
    "mass-quantity": "kg g mg μg ug mcg ng t lb lbs oz 公斤 千克 克 毫克 微克 吨 噸 公吨 斤 磅 盎司 克拉",
    "distance-quantity": "km m dm cm mm μm um nm ft 公里 千米 米 公尺 分米 厘米 公分 毫米 微米 纳米 奈米"
    " 英里 英尺 英寸 海里 光年",
    "area-quantity": "km2 m2 cm2 mm2 hm2 ha 平方公里 平方千米 平方米 平方公尺 平方厘米 平方毫米 平方英里"
    " 平方英尺 平米 公顷 英亩 亩",
    "volume-quantity": "L l ml dl μl cc m3 cm3 立方米 立方公尺 立方厘米 立方公里 公升 升 毫升 加仑",
    "temperature-quantity": "°C °F 摄氏度 华氏度",
    DURATION: "h min ms μs ns 小时 小時 分钟 分鐘 秒钟 毫秒 天 周岁 岁 歲",
    "speed-quantity": "km/h km/s m/s mph kph 马赫",
    "power-quantity": "W kW MW GW 瓦 瓦特 千瓦 兆瓦 马力",
    "energy-quantity": "kWh Wh MWh J kJ cal kcal 千瓦时 焦耳 千焦 卡路里 千卡 大卡",
    "frequency-quantity": "Hz kHz MHz GHz rpm 赫兹 千赫 兆赫",
    "pressure-quantity": "Pa hPa kPa MPa mmHg psi 帕斯卡 百帕 千帕 兆帕 毫米汞柱",
    "voltage-quantity": "V kV mV 伏特 千伏",
    "charge-quantity": "mAh Ah 毫安时",
    "data-quantity": "KB MB GB TB KB/s MB/s GB/s kbps Mbps Gbps 字节",
    "acoustic-quantity": "dB 分贝",
    "concentration-quantity": "ppm mg/L mg/dl mg/ml mg/kg g/L mol/L mmol/L μmol/L μg/m3 mg/m3",
    SUM: "$ ¥ € £ ₩ ₹ ₽ US$ HK$ NT$ USD RMB CNY EUR HKD JPY GBP 美元 美金 欧元 歐元 英镑 英鎊 日元 日圆 港元 港币 韩元"
    " 澳元 加元 卢布 卢比 法郎 泰铢 新台币",
}
_SIGNS = {"kg": "㎏", "mg": "㎎", "km": "㎞", "cm": "㎝", "mm": "㎜", "m2": "㎡", "m3": "㎥", "km2": "㎢", "ml": "㎖"}
_SIGNS |= {"°C": "℃", "°F": "℉", "¥": "￥", "$": "＄", "£": "￡", "μg": "µg", "μm": "µm"}


def _spellings(unit: str) -> set[str]:
    """A model may be shown small letters. One capital is another thing than its small letter: 5G, 3M."""
    cases = {unit, unit.lower(), *((unit.upper(), unit.capitalize()) if len(unit) > 1 else ())}
    cases |= {text.replace("l", "L") for text in cases if text.endswith("l")}
    wide = {"".join(chr(ord(char) + 0xFEE0) for char in text) for text in cases if text.isascii()}
    raised = {text.translate(str.maketrans("23", "²³")) for text in cases}
    return cases | wide | raised | {_SIGNS.get(unit, unit)}


MEASURE_OF = {text: measure for measure, units in _UNITS.items() for unit in units.split() for text in _spellings(unit)}
# 3w is thirty thousand as often as three watts.
del MEASURE_OF["w"], MEASURE_OF["ｗ"]


def _any_of(units: list[str]) -> str:
    return f"(?:{'|'.join(map(re.escape, sorted(units, key=lambda unit: (-len(unit), unit))))})"


def is_symbol(unit: str) -> bool:
    return unicodedata.category(unit[-1]) != "Lo"


UNIT = _any_of(list(MEASURE_OF))
SYMBOL = _any_of(list(filter(is_symbol, MEASURE_OF)))
CURRENCY_SIGN = _any_of([unit for unit, measure in MEASURE_OF.items() if measure == SUM and is_symbol(unit)])
