libnamesake_a_SOURCES += analysis/site/lint.c analysis/site/lint.h
libnamesake_a_SOURCES += analysis/site/public_zones.c analysis/site/public_zones.h
libnamesake_a_SOURCES += analysis/site/rules.c analysis/site/rules.h
libnamesake_a_SOURCES += analysis/site/site.c analysis/site/site.h
BUILT_SOURCES += data/tlds-alpha-by-domain.txt.inc
