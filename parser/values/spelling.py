"""Where a number, a time or a date begins and ends. The word splitter and the concept rules both go by these."""

DIGIT, SCALE = "[零〇○一二两兩三四五六七八九壹贰叁肆伍陆柒捌玖]", "[十百千万萬亿億拾佰仟]"
# What a number counts. The digit before one belongs to it: 三千一个月 is 3000 for one month.
COUNTED = (
    "[个個位名件次只条张台套份本瓶杯碗盒包袋箱双把支根颗片间晚天周年月日号斤两克吨米尺平亩度人股桶升]|小时|公[斤里]"
)
_UNCOUNTED = f"(?!{COUNTED})"
_NOT_KILO = "(?!千[克米瓦伏卡焦帕赫])"
PER = f"(?<=[百千万萬])[一1](?:{COUNTED})"

HAN_NUMBER = (
    rf"(?:(?:(?!一十)(?![零〇○]){DIGIT}(?={SCALE})|[十廿卅])"
    rf"(?:(?!(?<=[万亿])千[瓦克米]){SCALE}|(?!{PER})[零〇]?{DIGIT}(?!{DIGIT})|[多余](?={SCALE}))*+"
    rf"|{DIGIT}{{3,}}+|{DIGIT})"
)
_NO_POINT = "(?<![这那哪此第某每])"  # 这一点十分重要 has no time in it, and 这一点一定 no decimal.
HAN_DECIMAL = (
    rf"{_NO_POINT}{HAN_NUMBER}[点點·](?!一[定直样般起些旦切致向再贯滴线]){DIGIT}++(?![十刻点])[多余]?{SCALE}*+"
)
_GROUPS = r"(?:(?:,\d{3})++|(?:，\d{3}){2,}+|，(?:0\d\d|[０-９]{3}))(?!\d)"
_FIGURE = rf"(?:\d{{1,3}}{_GROUPS}|\d++)(?:[.．]\d++)*+"
_SCALES = f"(?:{_NOT_KILO}[百千万萬亿億])++"
_REST = rf"(?:(?!{PER})零?\d{{1,4}}+(?![\d%％年月日号]|[.．:：]\d))?"  # The 8 of 1万8.
ARABIC = rf"{_FIGURE}(?:[多余]?{_SCALES}(?:\d++{_SCALES})*+{_REST})?"
NUMBER = f"(?:{ARABIC}|{HAN_DECIMAL}|{HAN_NUMBER})"
SMALL = rf"(?:\d{{1,2}}|零?{DIGIT}?十{DIGIT}?|零?{DIGIT})"

NEIGHBOURS = "一[二两]|[二两]三|三[四五]|四五|五六|六七|七八|八九"
# Two digits side by side leave the choice open: 十五六, 两三百.
EITHER = (
    f"(?<!{DIGIT})(?!十[三四]五(?!岁|{COUNTED}))"  # The five-year plans.
    f"(?:(?:{DIGIT}?{SCALE})++(?:{NEIGHBOURS})|(?:{NEIGHBOURS})(?={SCALE}))(?:{_NOT_KILO}{SCALE})*+(?!{DIGIT})"
)
_CENTS = (
    rf"(?:\d{{1,2}}|[一二两三四五六七八九]{{1,2}})(?:(?=一(?:{COUNTED}))|(?!{DIGIT}|{SCALE}|[\d%％.．]){_UNCOUNTED})"
)
# 两块一起 and 三米一直 end in another word's 一.
_NO_WORD = "(?!一[起共定直样般些旦切致同块下边])"
MONEY = (
    rf"{NUMBER}[元块塊圆](?:零?{SMALL}[角毛](?:{SMALL}分(?!钟)|{_NO_WORD}{_CENTS})?|[零0]{SMALL}分(?!钟)|{_NO_WORD}{_CENTS})"
    rf"|{SMALL}[角毛]{SMALL}分(?!钟)"
)
CENTIMETRES = f"{_NO_WORD}(?:零[一二三四五六七八九]|{_CENTS})(?![厘毫分]米|公分)"
HEIGHT = rf"[\d一二两三四五六七八九]米{CENTIMETRES}"

_SPOKEN_MINUTES = rf"(?:[0-5]\d|[二三四五]?十[一二三四五六七八九]?)(?!{DIGIT}|{SCALE}|[\d%％.．分足几多余]){_UNCOUNTED}"
_SHORT_OF = f"差(?:{SMALL}分钟?|一刻)"
CLOCK = (
    rf"{_NO_POINT}{SMALL}[点點时時](?:{SMALL}分(?![钟之])(?:{SMALL}秒)?|半|[一三]刻|{_SHORT_OF}|过{SMALL}分(?!钟))"
    rf"|{_NO_POINT}{SMALL}[点點]{_SPOKEN_MINUTES}|{_SHORT_OF}{SMALL}[点點]"
)
CLOCK_FIGURES = r"(?:[01０１]?\d|[2２][0-4０-４])(?:[:：][0-5０-５]\d){1,2}"
DAY_PERIOD = "(?:[上中下]午|[早晚]上|凌晨|[清早]晨|傍晚|深夜|夜[里间]|半夜|[今昨明当][晚早晨])"

_REIGNS = "洪武|永乐|嘉靖|万历|崇祯|顺治|康熙|雍正|乾隆|嘉庆|道光|咸丰|同治|光绪|宣统|贞观|明治|大正|昭和|平成|令和"
ERA = f"(?:[公西]元前?|民[国國]|{_REIGNS})"
CENTURY, DECADE = "世[纪紀]", "年代"
STAGE = "(?:[初中末晚前后早]期|[中末]叶|[上下]半叶|初叶|[初末])"
MONTH = r"(?:\d{1,2}|十[一二]?|[一二三四五六七八九])月份?"
DAY = r"(?:\d{1,2}|[二三]?十[一二三四五六七八九]?|[一二三四五六七八九])[日号號]"
