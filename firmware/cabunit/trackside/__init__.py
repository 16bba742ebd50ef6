"""The trackside role: a Protection Officer's TOA, or a shunter's Shunt Order."""
