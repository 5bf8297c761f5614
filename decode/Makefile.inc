libnamesake_a_SOURCES += decode/message.h
libnamesake_a_SOURCES += decode/decoder.h
