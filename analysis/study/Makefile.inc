libnamesake_a_SOURCES += \
	analysis/study/clients.c analysis/study/clients.h \
	analysis/study/names.c analysis/study/names.h \
	analysis/study/owners.c analysis/study/owners.h \
	analysis/study/passes.h \
	analysis/study/rewrites.c analysis/study/rewrites.h \
	analysis/study/servers.c analysis/study/servers.h \
	analysis/study/states.c analysis/study/states.h \
	analysis/study/study.c analysis/study/study.h \
	analysis/study/suffixes.c analysis/study/suffixes.h \
	analysis/study/tables.h \
	analysis/study/tree.c analysis/study/tree.h \
	analysis/study/zones.c analysis/study/zones.h \
	analysis/study/zones_date.c \
	analysis/study/zones_infer.c
