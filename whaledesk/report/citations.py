"""The works that an abundance report may cite, by the words that cite them."""

from collections.abc import Iterable

_WORKS = {
    "Blázquez et al.": "Blázquez M, Massett N, Whooley P, et al. Abundance estimates of humpback whales (Megaptera "
    "novaeangliae) in Irish coastal waters using mark-recapture and citizen science.",
    "Burnham and Anderson 2004": "Burnham KP, Anderson DR (2004). Multimodel inference: understanding AIC and BIC in "
    "model selection. Sociological Methods and Research 33: 261–304.",
    "Choquet et al. 2009": "Choquet R, Lebreton J-D, Gimenez O, Reboulet A-M, Pradel R (2009). U-CARE: utilities for "
    "performing goodness of fit tests and manipulating capture-recapture data. Ecography 32: 1071–1074.",
    "Durban et al. 2005": "Durban JW, Elston DA, Ellifrit DK, Dickson E, Hammond PS, Thompson PM (2005). Multisite "
    "mark-recapture for cetaceans: population estimates with Bayesian model averaging. "
    "Marine Mammal Science 21: 80–92.",
    "Grove et al. 2023": "Grove T, King R, Stevenson A, Henry L-A (2023). A decade of humpback whale abundance "
    "estimates at Bermuda, an oceanic migratory stopover site. Frontiers in Marine Science.",
    "Jolly 1965": "Jolly GM (1965). Explicit estimates from capture-recapture data with both death and immigration: "
    "stochastic model. Biometrika 52: 225–247.",
    "Madon et al. 2013": "Madon B, Garrigue C, Pradel R, Gimenez O (2013). Transience in the humpback whale population "
    "of New Caledonia and implications for abundance estimation. Marine Mammal Science.",
    "Pradel et al. 1997": "Pradel R, Hines JE, Lebreton J-D, Nichols JD (1997). Capture-recapture survival models "
    "taking account of transients. Biometrics 53: 60–72.",
    "Seber 1965": "Seber GAF (1965). A note on the multiple-recapture census. Biometrika 52: 249–259.",
    "Seber 1982": "Seber GAF (1982). The estimation of animal abundance and related parameters, 2nd edition.",
}


def cited_in(texts: Iterable[str]) -> list[str]:
    whole = " ".join(texts)
    return [work for words, work in _WORKS.items() if words in whole]
