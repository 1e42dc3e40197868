/* synchro devices: the topology, every device with its role, and the portability test. */
#ifndef SYNCHRO_CLI_DEVICES_H
#define SYNCHRO_CLI_DEVICES_H

/* argv[0] is the command's name. Returns an exit code. */
int devices_command(int argc, char **argv);

/* For the end of main. Returns `status`, unless a device hangs: then it flushes all output and
 * ends the process at once, since the driver's exit handlers would wait for the device. */
int devices_exit(int status);

#endif
