"""The words by which a log's headers and ticks are recognised.

They only save the user an option: a column or a mark that is not here is named or refused, and is never guessed at.
"""

import re
import unicodedata
from functools import lru_cache

from stcvrp.readers.tables.headers import words_of


def plain(text: str) -> str:
    """The text in lower case, with single spaces, and without accents, emoji styles or Excel's marks for text."""
    letters = (letter for letter in unicodedata.normalize("NFKD", text.casefold()) if not _is_ornament(letter))
    return " ".join("".join(letters).split()).removeprefix("'").removeprefix('="').strip('"')


def _is_ornament(letter: str) -> bool:
    return unicodedata.category(letter) == "Mn"


def _words(text: str) -> list[str]:
    return [word.replace("_", " ") for word in plain(text).split()]


# Words in headers. Those of points and trucks are in order of preference.
POINTS = _words(
    "point name label vp station stn sp shotpoint pt pnt peg stake shot task id punkt punto ponto пикет точка "
    "点名 点号 桩号 炮点"
)
TRUCKS = _words(
    "truck vehicle vibrator vib vibe vibro fleet group fahrzeug lkw camion véhicule vibrador vibrateur вибратор "
    "车号 车辆 震源"
)
LINES = set(_words("line ln lineno linename sline linie ligne línea linha профиль 线号 测线"))
ACTUAL = set(_words("actual real ist réel réelle факт 实际"))
TIMES = ACTUAL | set(
    _words(
        "time timestamp datetime clock when start started end finish utc gmt hhmmss hhmm s sec seconds min "
        "minutes zeit uhrzeit heure hora время 时间 时刻"
    )
)
DATES = set(_words("date day doy jday julian jd datum tag fecha día jour data дата 日期 日"))
#: The parts of a date or a time that may have columns of their own.
PARTS = {
    "year": set(_words("year yr yyyy jahr año année год 年")),
    "month": set(_words("month monat mes mois месяц 月")),
    "hour": set(_words("hour hours hr hh stunde 时")),
    "minute": set(_words("minute minutes min mm 分")),
    "second": set(_words("second seconds sec ss sekunde 秒")),
}
STATUS = set(_words("status state statut estado статус 状态"))
PLANNED = set(
    _words(
        "plan planned schedule scheduled sched expected estimated est eta due target forecast predicted preplot "
        "assigned soll geplant planzeit sollzeit prévu prévue previsto prevista план 计划 预计"
    )
)
DURATIONS = set(_words("duration length move moving travel drive wait delay cycle downtime down break listen dauer"))
REMARKS = set(
    _words(
        "comment comments remark remarks note notes reason driver operator observer crew shift weather reshoot qc "
        "bemerkung bemerkungen kommentar remarque remarques commentaire observaciones примечание 备注"
    )
)
NEGATIONS = set(_words("not non un isn to nicht pas не 未 没"))
#: Words that do not change what a header means, as in "Vib No" or "GPS time of shot".
FILLERS = set(
    _words(
        "no nr num number id name unit source src of the at is was point vp shot fired gps local "
        "flag x y n yes yet be t year 是否 号 编号"
    )
)

# Marks in a column of ticks.
CHECK_MARKS = set("✓✔√☑✅")
CROSSES = set("xх×✗✘❌☒")
FINISHED = {
    *CHECK_MARKS,
    *_words(
        "x х y yes 1 true ok done shot fired finished complete completed recorded acquired good ja j wahr erledigt "
        "fertig oui vrai fait terminé sí sim verdadero hecho да истина выполнено 是 完成 已完成"
    ),
}
NO = set(_words("- – — ☐ n no 0 false n/a nein falsch non faux não falso нет ложь 否"))
UNFINISHED = NO | set(
    _words(
        "open todo to_do pending planned remaining not_done not_shot not_yet undone unshot unfinished incomplete "
        "missed bad void failed aborted rejected offen pendiente 未完成"
    )
)
SKIPPED = set(_words("skip skips skipped killed omitted cancelled canceled ausgelassen пропуск 跳过 空点 空炮"))

_KNOWN = {*POINTS, *TRUCKS, *LINES, *TIMES, *DATES, *STATUS, *PLANNED, *REMARKS, *NEGATIONS, *FILLERS, "完成"}
# Chinese has no spaces, so a header is split at the words that are known.
_CHINESE = re.compile("({})".format("|".join(sorted((w for w in _KNOWN if w >= "一"), key=len, reverse=True))))


@lru_cache(maxsize=4096)
def header_words(title: str) -> tuple[str, ...]:
    """A header's words, as the lists above spell them."""
    return tuple(part for word in words_of(title) for part in _CHINESE.split(plain(word)) if part and part != "已")


def is_only(words: tuple[str, ...], vocabulary: set[str]) -> bool:
    """Whether a header has a word of the vocabulary, and no other words but fillers."""
    return not vocabulary.isdisjoint(words) and set(words) <= vocabulary | FILLERS


def preference(words: tuple[str, ...], vocabulary: list[str]) -> tuple[bool, int] | None:
    """How well a header fits the vocabulary, where less is better, or None if it does not fit.

    The first part tells whether the header has other words too, and the second is the place of its best word.
    """
    places = [vocabulary.index(word) for word in (*words, "".join(words), *_stems(words)) if word in vocabulary]
    if not places or len(words) > 4:
        return None
    return len(words) > 1 and not is_only(words, set(vocabulary)), min(places)


def _stems(words: tuple[str, ...]) -> list[str]:
    """The words that are written together with "id" or "no", as in TRUCKID, without that ending."""
    return [word[:-2] for word in words if word.endswith(("id", "no", "nr"))]
