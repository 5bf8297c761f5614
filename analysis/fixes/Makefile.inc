libnamesake_a_SOURCES += \
	analysis/fixes/fixes.h \
	analysis/fixes/ranking.c \
	analysis/fixes/trials.c analysis/fixes/trials.h
