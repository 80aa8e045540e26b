"""Where a number, a time or a date begins and ends. The word splitter and the concept rules both go by these."""

from camr.corpus.text.strings import HAN

DIGIT, SCALE = "[零〇○一二两兩三四五六七八九壹贰叁肆伍陆柒捌玖]", "[十百千万萬亿億拾佰仟]"
# What a number counts. The digit before one belongs to it: 三千一个月 is 3000 for one month.
COUNTED = (
    "[个個位名件次只条张台辆架艘套份本瓶杯碗盒包袋箱双把支根颗片间晚天周年月日号斤两克吨米尺平亩度人股桶升]"
    "|小时|公[斤里]"
)
_UNCOUNTED = f"(?!{COUNTED})"
_NOT_KILO = "(?!千[克米瓦伏卡焦帕赫])"
PER = f"(?<=[百千万萬])[一1](?:{COUNTED})"

HAN_NUMBER = (
    rf"(?:(?:(?!一十)(?![零〇○]){DIGIT}(?={SCALE})|[十廿卅])"
    rf"(?:(?!(?<=[万亿])千[瓦克米]){SCALE}|(?!{PER})[零〇]?{DIGIT}(?!{DIGIT})|[多余](?={SCALE}))*+"
    rf"|{DIGIT}{{3,}}+|{DIGIT})"
)
_NO_POINT = "(?<![这那哪此第某每])(?<!以[上下])"  # 这一点十分重要 has no time in it, and 这一点一定 no decimal.
_A_LITTLE = f"一[点點]{DIGIT}(?!{COUNTED}|{DIGIT}|{SCALE}|[元倍秒分美欧英厘毫立摄的到至左多]){HAN}"  # 一点四川菜
HAN_DECIMAL = (
    rf"{_NO_POINT}(?!{_A_LITTLE}){HAN_NUMBER}[点點·](?!一[定直样般起些旦切致向再贯滴线])"
    rf"{DIGIT}++(?![十刻点])[多余]?{SCALE}*+"
)
_GROUPS = r"(?:(?:,\d{3})++|(?:，\d{3}){2,}+|，(?:0\d\d|[０-９]{3}))(?!\d)"
_FIGURE = rf"(?:\d{{1,3}}{_GROUPS}|\d++)(?:[.．]\d++)*+"
_SCALES = f"(?:{_NOT_KILO}[百千万萬亿億])++"
_REST = rf"(?:(?!{PER})零?\d{{1,4}}+(?![\d%％年月日号]|[.．:：]\d))?"  # The 8 of 1万8.
ARABIC = rf"{_FIGURE}(?:[多余]?{_SCALES}(?:\d++{_SCALES})*+{_REST})?"
NUMBER = f"(?:{ARABIC}|{HAN_DECIMAL}|{HAN_NUMBER})"
SMALL = rf"(?:\d{{1,2}}|零?{DIGIT}?十{DIGIT}?|零?{DIGIT})"

DASH = "[-~～－–—]"
NEIGHBOURS = "一[二两]|[二两]三|三[四五]|四五|五六|六七|七八|八九"
# Two digits side by side leave the choice open: 十五六, 两三百.
EITHER = (
    f"(?<!{DIGIT})(?!十[三四]五(?!岁|{COUNTED}))"  # The five-year plans.
    f"(?:(?:{DIGIT}?{SCALE})++(?:{NEIGHBOURS})|(?:{NEIGHBOURS})(?={SCALE}))(?:{_NOT_KILO}{SCALE})*+(?!{DIGIT})"
)
FRACTION = f"(?:{NUMBER}|{SCALE}++)分之(?:{EITHER}|{NEIGHBOURS}|{NUMBER})"
_CENTS = (
    rf"(?:\d{{1,2}}|[一二两三四五六七八九]{{1,2}})(?:(?=一(?:{COUNTED}))|(?!{DIGIT}|{SCALE}|[\d%％.．]){_UNCOUNTED})"
)
MONEY = (
    rf"{NUMBER}[元块塊圆](?:零?{SMALL}[角毛](?:{SMALL}分(?!钟)|{_CENTS})?|[零0]{SMALL}分(?!钟)|{_CENTS})"
    rf"|{SMALL}[角毛]{SMALL}分(?!钟)"
)
# A unit may stand for the decimal point: 一米六八, 9秒58, and the 39度5 of a fever, though not the 116度20分 of a map.
BEFORE_DECIMALS = rf"(?:(?:\d|{DIGIT})(?=米)|{SMALL}(?=秒)|(?:[34]\d|[三四]十{DIGIT}?)(?=度))"
DECIMALS = f"(?:零[一二三四五六七八九]|{_CENTS})(?![厘毫]|分|公分)"
# Before other characters, a last digit may begin the next word: 一块五花肉.
SURE_END = f"(?!(?<=[元块塊圆角毛米秒度]{DIGIT})(?![的了就才钱左以多吧吗呢啊]|一(?:{COUNTED})){HAN})"

_SPOKEN_MINUTES = rf"(?:[0-5]\d|[二三四五]?十[一二三四五六七八九]?)(?!{DIGIT}|{SCALE}|[\d%％.．分足几多余]){_UNCOUNTED}"
_SHORT_OF = f"差(?:{SMALL}分钟?|一刻)"
DAY_PERIOD = "(?:[上中下]午|[早晚]上|凌晨|[清早]晨|傍晚|深夜|夜[里间]|半夜|[今昨明当][晚早晨])"
# With no day before them, these are as often something else: 一时半会儿, 两点十分重要, a score of 九点五分.
_DOUBTFUL = f"一[时時]|[一两][点點]十分{HAN}|{SMALL}[点點][一二三四五六七八九]分"
CLOCK = (
    rf"{_NO_POINT}(?:(?<={DAY_PERIOD})|(?<=[日号天])|(?!{_DOUBTFUL})){SMALL}[点點时時]"
    rf"(?:{SMALL}分(?![钟之])(?:{SMALL}秒)?|半|[一三]刻|{_SHORT_OF}|过{SMALL}分(?!钟))"
    rf"|{_NO_POINT}{SMALL}[点點]{_SPOKEN_MINUTES}|{_SHORT_OF}{SMALL}[点點]"
)
CLOCK_FIGURES = r"(?:[01０１]?\d|[2２][0-4０-４])(?:[:：][0-5０-５]\d){1,2}"

_REIGNS = (
    "贞观|开元|天宝|洪武|永乐|嘉靖|万历|崇祯|顺治|康熙|雍正|乾隆|嘉庆|道光|咸丰|同治|光绪|宣统|明治|大正|昭和|平成|令和"
)
ERA = f"(?:[公西]元前?|民[国國]|{_REIGNS})"
CENTURY, DECADE = "世[纪紀]", "年代"
STAGE = "(?:[初中末晚前后早]期|[中末]叶|[上下]半叶|初叶|[初末])"
MONTH = r"(?:\d{1,2}|十[一二]?|[一二三四五六七八九])月份?"
DAY = r"(?:\d{1,2}|[二三]?十[一二三四五六七八九]?|[一二三四五六七八九])[日号號]"
