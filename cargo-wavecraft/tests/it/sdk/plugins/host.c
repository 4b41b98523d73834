/* Takes the library that it is linked to through a whole life, and prints what it hears and every fault. */
#include <stdio.h>

#include "wavecraft.h"

int main(void) {
    struct DevProcessorVTable vtable = wavecraft_dev_create_processor();
    void *instance = vtable.create();
    if (instance) {
        vtable.set_sample_rate(instance, 48000);
        for (int block = 0; block < 2; block++) {
            float sample = 1, *channels[] = {&sample};
            vtable.process(instance, channels, 1, 1);
            printf("%g ", sample);
            vtable.reset(instance);
        }
        vtable.drop(instance);
    }
    struct WavecraftFault fault;
    while (wavecraft_dev_extension()->take_fault(&fault)) {
        printf("[%d %s:%u:%u %s]", fault.processor, fault.file, fault.line, fault.column, fault.message);
    }
    return 0;
}
