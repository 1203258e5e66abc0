"""The words that files use, in the main European languages, without case or accents.

A header is spelled here without spaces or units. Earlier names win over later ones.
"""


def _each(**meanings: str) -> dict[str, str]:
    """Word: meaning. An underscore stands for a space."""
    return {word.replace("_", " "): meaning for meaning, words in meanings.items() for word in words.split()}


_FEMALE = """female females fem ♀ femelle femelles hembra hembras femea femeas femmina femmine femella
    weiblich weibchen rogner vrouw vrouwelijk vrouwtje vrouwtjes hona honor hunn hunner hun hunnfisk naaras
    naaraat hrygna hrygnur samica samice самка самки θηλυκο feminino femenino"""
_MALE = """male males ♂ macho machos maschio maschi mascle mannlich maennlich mannchen maennchen milchner man
    mannelijk mannetje mannetjes hane hanar hann hanner han hannfisk koiras koiraat uros haengur haengar
    samiec samce samec самец самцы αρσενικο masculino"""
_UNSEXED = """unsexed unknown unk undetermined indeterminate undet indet ind unidentified not_sexed
    not_determined indetermine inconnu indeterminado indeterminados desconocido indeterminato unbekannt
    unbestimmt onbekend okand okant obestamd ukjent ukendt ubestemt tuntematon"""
_IMMATURE = """immature immatures imm juvenile juveniles juv juvenil inmaduro inmadura imaturo imatura
    immaturo immatura unreif onvolwassen omogen umoden"""
_TRANSITIONAL = "transitional transitionals transition transitioning trans transicion transicional"

SEX_WORDS = _each(
    female=_FEMALE, male=_MALE, unsexed=_UNSEXED, immature=_IMMATURE, transitional=_TRANSITIONAL
)
SEX_LETTERS = _each(female="f", male="m", unsexed="u", immature="i j", transitional="t")
MATURITY_WORDS = _each(
    immature=f"{_IMMATURE} virgin not_mature",
    mature="""mature adult developing developed ripe ripening running running_ripe gravid hydrated spawning
        spawning_capable actively_spawning spent post_spawning regressing regenerating resting recovering
        maturing maduro madura maturo matura reif volwassen mogen moden""",
    transitional=_TRANSITIONAL,
    unknown=f"{_UNSEXED} u abnormal",
)
STAGE_WORDS = _each(
    before="before pre preseason pre_season preharvest pre_harvest prehunt avant antes vorher",
    harvest="harvest harvested catch removal removals removed kill landings recolte captura fang",
    after="after post postseason post_season postharvest post_harvest posthunt apres despues nachher",
)
UNIT_WORDS = _each(
    mm="mm millimetre millimetres millimeter millimeters",
    cm="cm centimetre centimetres centimeter centimeters",
    m="m metre metres meter meters",
    g="g gr gm gram grams gramme grammes",
    kg="kg kgs kilogram kilograms",
    lb="lb lbs pound pounds",
    **{"in": "in inch inches"},
)
_MONTHS = (
    "january jan janvier janv enero ene januar januari gennaio gen janeiro",
    "february feb fevrier fevr fev febrero februar februari febbraio fevereiro",
    "march mar mars marzo marz mrz maart mrt marts marco",
    "april apr avril avr abril abr aprile",
    "may mai mayo maj mei maggio mag maio",
    "june jun juin junio juni giugno giu junho",
    "july jul juillet juil julio juli luglio lug julho",
    "august aug aout agosto ago augusti augustus",
    "september sep sept septembre septiembre settembre set setembro",
    "october oct octobre octubre oktober okt ottobre ott outubro out",
    "november nov novembre noviembre novembro",
    "december dec decembre diciembre dic dezember dez desember des dicembre dezembro",
)
MONTH_WORDS = {word: month for month, words in enumerate(_MONTHS, 1) for word in words.split()}

LENGTHS = {
    "Total length": """totallength individualtotallength tl lengthtotal lengthtl tlength totlength totlen
        totallen totallengthtl lt longueurtotale longitudtotal tallatotal comprimentototal lunghezzatotale
        totallangd totallengde totallaengde totallange gesamtlange totalelengte kokonaispituus
        longtotal longtot comptotal""",
    "Fork length": """forklength fl lengthfork lengthfl flength forklen forklengthfl lf longueurfourche
        longueuralafourche longitudfurcal gaffellangd gaffellengde longitudhorquilla longhorquilla
        longfurcal tallahorquilla comprimentofurcal""",
    "Length": """length lengths len lngt fishlength lengthclass lngtclass lngtclas lengthbin lenbin
        lengthgroup longueur taille longitud talla comprimento lunghezza lange laenge lengte langd lengde
        laengde lengd pituus dlugosc длина meanlength size sizeclass lengthinterval lengthrange
        sizebin sizegroup lengthcategory lencat lcat clasedetalla classedetaille midlength lengthmidpoint""",
    "Standard length": """standardlength sl lengthstandard lengthsl stdlength standardlengthsl ls
        longueurstandard longitudestandar longestandar standardlangd standardlange""",
    "Precaudal length": "precaudallength pcl",
    "Lower jaw fork length": "lowerjawforklength ljfl",
    "Eye fork length": "eyeforklength efl",
    "Preanal length": "preanallength preanalfinlength pafl",
    "Carapace length": """carapacelength cl lengthcarapace carapace cephalothoraxlength cephalothorax
        longueurcephalothoracique longueurcephalothorax longitudcefalotorax longitudcaparazon""",
    "Carapace width": "carapacewidth cw widthcarapace",
    "Mantle length": """mantlelength dorsalmantlelength dml lengthmantle longitudmanto longituddelmanto
        longueurmanteau longueurdumanteau""",
    "Disc width": "discwidth diskwidth wingwidth",
    "Shell height": "shellheight",
    "Shell length": "shelllength",
    "Body length": "bodylength",
}
# These name a length only beside its unit: CT is also a count, and DW a dry weight.
SHORT_LENGTHS = {
    "ct": "Total length",
    "cf": "Fork length",
    "cp": "Standard length",
    "ml": "Mantle length",
    "dw": "Disc width",
    "sh": "Shell height",
    "lc": "Carapace length",
    "l": "Length",
}
# What may stand before or after the word for a length or an age, and leave it that.
LENGTH_QUALIFIERS = """mean avg average moyenne media medio at cap capture catch caught fish obs observed
    measured individual ind de du del la fresh class bin mid midpoint from lower"""
FISH_WORDS = """pez peces especimen ejemplar individuo poisson individu peixe pesce esemplare specimen de del du do
    of"""
CATCH_WORDS = """catch catches caught landings landed captura capturas captures fang fangst vangst caa canum
    catchatage catchatlength catchn catchnumber catchnumbers catchinnumbers numbersatage numberatage cpue npue
    percent percentage pct proportion"""
AGE_QUALIFIERS = """oto otolith otolit scale spine finray vertebra vertebral est estimated estimate at cap capture
    catch caught fish final consensus agreed best resolved calendar biological bio fractional frac decimal obs
    observed assigned read reading reader r ring rings wr of in estimada estime lu"""
AGE_UNIT_WORDS = _each(
    years="y yr yrs year years an ans anos anni jahre jaar ar",
    months="mo mon mos mth mths mnth month months mes meses mois mesi monat monate maanden manader mnd",
    weeks="wk wks week weeks semanas semaines wochen",
    days="d day days dph dias jours giorni tage dagen dagar",
)
HEADERS = {
    "sex": """sex sexes individualsex speciessex fishsex gender sexcode sexid sexe sexo sesso geschlecht
        geslacht kon kjonn koen kyn sukupuoli plec pohlavi пол φυλο""",
    "count": """count counts canoatlngt noatalk hlnoatlngt numberatlength numberoffish nooffish nfish numfish
        fishcount frequency freq n number numbers num antal antall anzahl aantal nombre effectif cantidad
        numero quantity qty lukumaara fjoldi liczba individuals frecuencia frequencia frequence frequenza
        haufigkeit frekvens ejemplares exemplares individuos individus individui effectifs stuck nb nbind nind
        numlen numatlen noatlen numbercaught nocaught totalnumber totalno totalcount nindividuals
        numberofindividuals noofindividuals numbermeasured nomeasured abundance abundancia abondance no""",
    "females": f"{_FEMALE} f",
    "males": f"{_MALE} m",
    "unsexed": f"{_UNSEXED} unknownsex u",
    "immature": _IMMATURE,
    "transitional": _TRANSITIONAL,
    "length": " ".join(LENGTHS.values()),
    "weight": """weight totalweight wholeweight wholewt totalwt roundweight bodyweight fishweight
        individualweight indwgt wt wgt mass bodymass poids poidstotal peso pesototal gewicht totalvikt vikt
        vekt vaegt thyngd paino masa масса вес somaticweight somatiskvikt guttedweight""",
    "gonad_weight": """gonadweight gonadwt gonadwgt gonadmass gonadsweight weightgonad weightgonads wtgonad gonwt gonw
        gw gonad gonads ovaryweight poidsgonade poidsgonades poidsdesgonades pesogonada pesogonadas pesogonadal
        pesodegonadas pesogonadi gonadengewicht gonadvikt gonadevekt""",
    "age": """age ages agerings individualage fishage otolithage finalage consensusage ageclass agegroup edad idade eta
        grupodeedad clasedeedad classedage groupedage altersgruppe alter leeftijd alder aldur ika wiek возраст""",
    "maturity": """maturity mature mat maturitystatus maturitystage individualmaturity maturitycode matstage
        maturite madurez maturidade maturita reife reifegrad rijpheid mognad modning modenhed gonadstage""",
    "year": """year years yr surveyyear sampleyear samplingyear catchyear fishingyear annee ano anno any jahr
        jaar ar aar fiskear fangstar vuosi rok год""",
    "month": "month months mon mois mes mese monat maand manad maned kuukausi miesiac месяц",
    "date": """date sampledate samplingdate catchdate capturedate surveydate collectiondate datecaught
        datesampled dateofcapture datetime fangstdatum fangstdato datum dato fecha data paivamaara pvm
        дата""",
    "cohort": "cohort yearclass birthyear broodyear cohorte coorte jahrgang jaarklasse arsklass arsklasse",
    "season": "season alpha α timeofyear fractionofyear fractionoftheyear yearfraction",
    "stage": "stage period phase timing when survey sample time",
    "size_limit": "sizelimit minimumsize minsize minimumlength lengthlimit minimumsizelimit mls",
    "haul": """haul haulid haulno haulnumber haulnr tow towid towno townumber trawlid trawl trawlno setid setno
        setnumber set lance trait cala hol trek fieldno fieldnumber station stationid stationno stationnumber
        stn estacion stasjon""",
    "gear": """gear geartype gearcode fishinggear engin arte attrezzo fanggerat vistuig redskap redskapkod
        redskab pyydys""",
    "species": """species speciesname commonname scientificname scientificnameworms latinname taxon
        speciescode spp sp validaphiaid aphiaid speccode espece especie specie art fischart soort laji tegund
        gatunek вид""",
}

DAY_WORDS = ("day", "dag", "tag", "jour", "dia")
