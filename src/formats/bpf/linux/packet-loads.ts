// RFC 9669 leaves the legacy packet loads to Linux, where a negative offset counts from one of the packet's headers.

export const NETWORK_HEADER = -0x100000;
export const LINK_HEADER = -0x200000;
