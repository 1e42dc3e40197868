/* What device.c puts between a checked request and the driver. No driver ever sees a caller's
 * memory, so a device that does not answer can be left behind with its commands still queued. */
#ifndef SYNCHRO_DEVICE_QUEUE_H
#define SYNCHRO_DEVICE_QUEUE_H

#include "device/device.h"

/* Before each command; it may wait to make room. False if the device has failed. */
bool queue_add_command(struct device *device, unsigned number);
void queue_upload(struct device *device, unsigned number, struct device_place to, const char *from,
                  size_t bytes);
void queue_download(struct device *device, unsigned number, char *to, struct device_place from,
                    size_t bytes);
void queue_launch(struct device *device, enum kernel kernel, const struct launch *launch,
                  union driver_argument *arguments);
/* Waits until the queue is idle and delivers its downloads, or abandons the device. */
void queue_drain(struct device *device, unsigned number);

#endif
