libnamesake_a_SOURCES += \
	config/settings.c config/settings.h \
	config/site_file.c config/site_file.h
