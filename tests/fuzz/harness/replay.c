/* Stands in for libFuzzer: runs a target once on each file that is named. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
int LLVMFuzzerInitialize(int *argc, char ***argv) __attribute__((weak));

/* The block has the file's exact size, so that a sanitizer sees a read past its end. */
static uint8_t *read_whole(FILE *file, size_t *size)
{
    struct stat status;

    if (fstat(fileno(file), &status))
        return NULL;
    *size = (size_t)status.st_size;

    uint8_t *data = malloc(*size ? *size : 1);
    if (data && fread(data, 1, *size, file) == *size)
        return data;
    free(data);
    return NULL;
}

int main(int argc, char **argv)
{
    if (LLVMFuzzerInitialize)
        LLVMFuzzerInitialize(&argc, &argv);
    for (int i = 1; i < argc; i++) {
        FILE *file = fopen(argv[i], "rb");
        size_t size;
        uint8_t *data = file ? read_whole(file, &size) : NULL;

        if (!data) {
            perror(argv[i]);
            return 1;
        }
        fclose(file);
        LLVMFuzzerTestOneInput(data, size);
        free(data);
    }
    printf("%s: replayed %d\n", argv[0], argc - 1);
    return 0;
}
