libnamesake_a_SOURCES += \
	analysis/fixes/fixes.h \
	analysis/fixes/forecast.c analysis/fixes/forecast.h \
	analysis/fixes/impact.c \
	analysis/fixes/ranking.c \
	analysis/fixes/trials.c analysis/fixes/trials.h
