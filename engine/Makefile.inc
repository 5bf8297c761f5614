libnamesake_a_SOURCES += engine/pipeline.h
libnamesake_a_SOURCES += engine/archive.c engine/archive.h
libnamesake_a_SOURCES += engine/recorder.c engine/recorder.h
libnamesake_a_SOURCES += engine/feed.c engine/feed.h engine/pipeline.c
