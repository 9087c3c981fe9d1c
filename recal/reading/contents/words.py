"""The words that headings and labels use, in the languages of many health departments.

They only rank and name what a table's contents allow. A heading that is not here is judged by its cells.
"""

import re
import unicodedata
from functools import lru_cache

from recal.hubs.us_states import STATES, is_total
from recal.situation.subjects import names_a_subject, subject_of


@lru_cache(maxsize=4096)
def folded(text: str) -> str:
    """Return a text's words in lower case, without accents: "AnzahlFälle_7" is "anzahl falle 7"."""
    bare = "".join(letter for letter in unicodedata.normalize("NFKD", text) if not "\u0300" <= letter <= "\u036f")
    apart = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Za-z]{2})(?=\d)|(?<=\d)(?=[A-Za-z])", " ", bare)
    return " ".join(re.findall(r"[^\W_]+|%", unicodedata.normalize("NFC", apart).casefold()))


def _either(*patterns: str) -> str:
    return "|".join(" ".join(patterns).split())


class Words:
    """Patterns, between spaces. Each is a whole word, but * is any letters and _ a break between words."""

    def __init__(self, patterns: str) -> None:
        either = _either(patterns).replace("*", r"\w*").replace("_", " ?")
        self._pattern = re.compile(rf"(?<!\w)(?:{either})(?!\w)")

    def find(self, text: str) -> str | None:
        return match[0] if (match := self._pattern.search(folded(text))) else None

    def only_one_in(self, text: str) -> str | None:
        found = {match[0] for match in self._pattern.finditer(folded(text))}
        return found.pop() if len(found) == 1 else None

    def __contains__(self, text: str) -> bool:
        return self.find(text) is not None

    def are_all_of(self, text: str) -> bool:
        return self._pattern.fullmatch(folded(text)) is not None


# Time
YEAR = Words("*year yr *jahr ano anio anno annee an jaar ar rok vuosi yil год *年* 연도 년도")
WEEK = Words(
    "*week* wk ew epi mmwr iso *woche kw sem semana* semaine* se settimana vecka uke uge viikko tydzien *週* *周* *주*"
)
MONTH = Words("month* *monat* mes mois mese maand manad месяц *月*")
DAY = Words("day tag dia jour giorno dag день *日*")
START = Words("*start* *begin* *commenc* week_of *inicio* *debut* *anfang* (1er|premier|primer|first)_(jour|dia|day)")
END = Words("(*week|*wk|w|period)?end(s|ed|ing)?(date|dt)? truth_date ende fin fim bis hasta")
ONSET = Words("onset event* symptom* sintoma* sin_pri inicio debut erkrank* ref* episode *発症* *發病*")
EVENT = Words("specimen sample* collect* test* diagnos* dx admi* hospitali* death* obito")
OUTSIDE_ILLNESS = Words(
    "infection exposure vaccin* dose outcome discharge* recover* closed encerra* travel* interview*"
)
REPORT = Words(
    "report* notif* melde* receiv* enter* entry posted publi* digita* registr* confirm* updated 報告* 公表* 通報*"
)
UNFINISHED = Words("incomplete provisional preliminary partial delay_period (data|is)_complete")  # of a flag
BIRTH = Words("birth* dob born nasc* nacim* naissance geburt* geboorte*")

# Numbers
_THINGS = (
    "cases? casos? cas casi *fae?lle fallzahl* anzahl_fall "
    "gevallen tilfeller tapau* confirm(ed)? confirmados notifications? "
    "infections? current_week admissions? visits? deaths? obitos? muertes? defunciones deces decessi *hospitali* "
    "ingresos internacoes ricoveri consultas случа* *例* *患者* *환자* *報告数*"
)
_HOW_MANY = "counts? number num nb n no nombre numero anzahl aantal antal antall"
_FILLER = "of de weekly daily new total reported"
THINGS = Words(_THINGS)  # that are counted
_COUNTED = _either(_THINGS, _HOW_MANY)
COUNT = Words(f"(({_either(_FILLER)})_){{0,3}}({_COUNTED})(_({_COUNTED}|{_either(_FILLER)})){{0,3}}")
SIGNAL = Words("positiv* detections? incidence inc percent* pct %")  # worth forecasting, but one measure of several
DENOMINATOR = Words("tests? tested specimens? spec processed providers? patients tamponi beds?")
RUNNING = Words("cum(cases|deaths)? cumul* *kumul* acumul* accumul* ytd to_date running *累計* *累计* *누적*")
ROLLING = Words(
    "(7|seven|sieben)_(d|days?|dav|tage*|dias|jours?|j|giorni|dagen) rolling moving gleitend* movel movil smoothed"
)
OTHER_SPAN = Words(r"([2-689]|\d\d)_(d|days?|tage*|dias|jours?|weeks?|wochen)")
MEAN = Words("avg average mean mittel* media promedio moyenne smoothed dav")
DERIVED = Words(
    "previous prev prior last_year max min median change diff* lower upper ci se sd stderr threshold baseline "
    "active(?!_tb|_tuberculosis) expected trend rank low up est"
)
RATE = Words(
    "rates? *inzidenz* incidencia incidenza incidentie incidence_prop tasa* taxa* taux tasso 100_k 100_000 "
    "(per|pro|pr|por|pour|je)_10*"
)
SHARE = Words("percent* pct perc % prozent* porcentaje porcentagem pourcentage positivity")
# A word that a place's name may have too, as Long Beach and Key West do, must be the whole heading.
CODE = Words(
    "id ids codes? codigo codice cod fips geoid zip zipcode postcode sort geocode ags ibge unnamed "
    "^(order|index|key|row)$"
)
SERIAL = Words("(case|record|patient|notification|fall)_(number|num|no|nr)")
CONTEXT = Words(
    "*population* poblacion populacao bevoe?lkerung einwohner* habitantes inwoners latitude longitude *temperature "
    r"rainfall precipitation humidity ^pop_\d+ ^(pop|lat|lon|lng|long|temp|rain|season|quarter)$"
)

# Labels
AGE = Words(
    "age ages aged agegroup agegrp alter alters* edad idade etaria etario eta leeftijd* alder alders* ika "
    "*年齢* *年齡* возраст*"
)
_AREAS = (
    "state regi(on*|ao) count(y|ies) district* provinc* borough municip* jurisdiction* geography country territory "
    "parish prefecture *kreis bundesland bezirk kanton gemeinde gemeente departe?a?mento? estado entidad uf comuna "
    "commune distrito pais регион область (居住)?縣市 都道府県名?"
)
# As a whole heading: large enough to count cases by.
AREA = Words(f"((nombre|nome|nom)_)?({_either(_AREAS)})(_name|_nombre|_of_residence)?")
PLACE = Words(
    f"{_AREAS} location* place* states area* city town* geo* nation zone* ward site facility hospital land ort ciudad "
    "cidade *县* *縣* *県* *省*"
)
_ILLNESSES = (
    "disease* pathogen* condition illness virus organism syndrome krankheit erreger enfermedad evento doenca agravo "
    "maladie patholog* malattia ziekte sjukdom"
)
ILLNESS = Words(f"({_either(_ILLNESSES)})(_name)?")  # as a whole heading
TOPIC = Words(
    f"{_ILLNESSES} label indicator* measure* metric* signal variable outcome_type *疾病* *疾患* *病名* заболев*"
)
REMARKS = Words("remarks? comments? notes?")  # as a whole heading
MEASURE = Words("indicator measure metric signal variable units?")  # as a whole heading
GROUP = Words(
    "sex sexo sexe sesso gender geschlecht geslacht race raza ethnic* hispanic variant* lineage subtype serotype "
    "status classification vaccin* population_group source setting"
)
STATUS = Words(
    "confirmed probable suspect* open closed stable critical deceased dead alive recovered mild severe "
    "confirmado sospechoso descartado leve moderado grave fallecido recuperado hospitalizado ambulatorio"
)
_SEXES = Words("m f w u male female men women mannlich weiblich masculino femenino feminino hommes? femmes? unknown")
UNKNOWN = Words("unknown unk missing not_(known|stated|reported) unbekannt desconocido ignorado inconnu onbekend")
DISEASE = Words(
    "flu influenza inf_(a|b|all) ili ari covid* sars_cov_2 rsv dengue measles pertussis whooping_cough mumps "
    "rubella varicella chickenpox mpox malaria cholera zika chikungunya hepatitis meningitis tuberculosis syphilis "
    "gonorrh* chlamydia salmonell* campylobacter* shigell* legionell* norovirus rotavirus lyme typhoid polio "
    "diphtheria ebola hfmd grippe gripe masern keuchhusten sarampion sarampo rougeole coqueluche"
)
_WHOLE = Words(
    "total[est]? grand_total all alle overall statewide citywide nationwide nationaa?le? nacional nazionale gesamt "
    "insgesamt bundesweit bundesgebiet totaal totalt riket todos? todas? tous ensemble both_sexes whole_(area|country) "
    "all_(areas|regions|counties|districts|states|ages|age_groups|sexes|races|sites) state_total "
    "tous_ages todas_l?as_(edades|idades) alle_(alters*|leeftijden) alla_aldrar tutte_le_eta "
    "総数 合計 全国 全國 전국 всего итого"
)
_US_NAMES = {name.casefold() for names in STATES.values() for name in names}
_AGES = re.compile(
    r"(ages? ?|a)?([<>≤≥]=? ?|under |over )?\d{1,3}( ?(\+|plus|(and|or) \w+)| ?(-|–|_|to|a|bis) ?[a<]?\d{1,3})?"  # noqa: RUF001
    r" ?(y|yo|yrs?|years?( old)?|months?|jahre|a[nñ]os|ans|anni|jaar)?( (and|or) \w+)?",
    re.IGNORECASE,
)


def is_whole(label: str) -> bool:
    """Tell a label that means all of the others: of places, ages or any other groups."""
    return is_total(label) or _WHOLE.are_all_of(label)


def is_all_ages(label: str) -> bool:
    return is_whole(label) or re.fullmatch(r"0+ ?(\+|- ?(99|1\d\d))", label) is not None


def is_ages(label: str) -> bool:
    """A bare number could be anything."""
    return not re.fullmatch(r"[aA]?\d+", label) and _AGES.fullmatch(label) is not None


def is_us_state(label: str) -> bool:
    return label.casefold() in _US_NAMES


def is_address(label: str) -> bool:
    """Tell a street and its number, in either order, or an e-mail address."""
    return re.search(r"^\d+\w?,? +[^\W\d]\w* +\w|(stra(ss|ß)e|str\.|weg|straat|gata\w?) \d|\w@\w", label) is not None


def is_sex(label: str) -> bool:
    return _SEXES.are_all_of(label)


def is_subject(text: str) -> bool:
    """Tell whether a text speaks of a disease or of what is counted, and so is no place."""
    return text in DISEASE or names_a_subject(text) or subject_of(text, text).measure is not None
