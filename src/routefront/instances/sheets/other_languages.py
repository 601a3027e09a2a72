"""Usual headers in German, Dutch, French, Spanish, Portuguese and Italian, without their accents.

English names go before these. A word with two likely meanings is left out, so that the user is asked.
"""

_PLACE = {
    "lat": "breitengrad breedtegraad latitud latitudine",
    "lon": "langengrad laengengrad lengtegraad longitud longitudine",
}
_STARTS = "von ab fruhestens fruehestens van vanaf debut desde inicio apertura abertura ouverture dalle"
_ENDS = "bis spatestens spaetestens tot fin hasta fim cierre fermeture chiusura alle"
_WINDOW = """zeitfenster zeitraum offnungszeiten oeffnungszeiten tijdvenster tijdvak openingstijden creneau
    horaires plage_horaire horario ventana_horaria janela finestra_oraria"""

OTHER_LANGUAGES = {
    "customers": {
        "id": """kundennummer kunden_nr klantnummer id_cliente code_client
            | kunde klant cliente | naam nom nombre nome""",
        **_PLACE,
        "demand": """bedarf nachfrage menge liefermenge vraag hoeveelheid demande quantite demanda cantidad
            quantidade domanda quantita | gewicht poids peso volumen paletten palettes""",
        "service": """servicezeit entladezeit standzeit servicetijd lostijd temps_de_service duree_de_service
            tiempo_de_servicio tiempo_servicio tempo_de_servico tempo_di_servizio""",
        "earliest": _STARTS,
        "latest": _ENDS,
        "window": _WINDOW,
        "pickup": "abholmenge ophalen recogida coleta ritiro",
    },
    "depots": {
        "id": "lager magazijn entrepot almacen deposito | naam nom nombre nome",
        **_PLACE,
        "open": _STARTS,
        "close": _ENDS,
        "window": _WINDOW,
    },
    "vehicles": {
        "id": """kennzeichen kenteken immatriculation matricula placa targa
            | fahrzeug fahrzeugtyp voertuig vehicule vehiculo veiculo veicolo camion | typ tipo""",
        **_PLACE,
        "depot": "lager magazijn entrepot almacen deposito",
        "count": "anzahl aantal cantidad quantidade",
        "capacity": """kapazitat kapazitaet nutzlast capaciteit laadvermogen capacite charge_utile capacidad
            capacidade capacita portata""",
        "fixed_cost": "fixkosten vaste_kosten cout_fixe costo_fijo coste_fijo custo_fixo costo_fisso",
        "distance_cost": """kosten_pro_km kosten_per_km cout_par_km costo_por_km coste_por_km custo_por_km
            costo_per_km""",
        "speed": "geschwindigkeit snelheid vitesse velocidad velocidade velocita",
        "max_distance": "reichweite actieradius",
        "shift_start": "schichtbeginn",
        "shift_end": "schichtende",
        "shift": "schicht dienst turno",
    },
}
