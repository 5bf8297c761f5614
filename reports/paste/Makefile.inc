libnamesake_a_SOURCES += reports/paste/lists.c reports/paste/lists.h
libnamesake_a_SOURCES += reports/paste/paste.c reports/paste/paste.h
libnamesake_a_SOURCES += reports/paste/plan.c reports/paste/plan.h
libnamesake_a_SOURCES += reports/paste/shadows.c reports/paste/shadows.h
libnamesake_a_SOURCES += reports/paste/sheet.c reports/paste/sheet.h
libnamesake_a_SOURCES += reports/paste/targets.c reports/paste/targets.h
