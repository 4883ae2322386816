// Linux's error numbers, negated, as helpers return them.

export const BPF_ENOENT = -2;
export const BPF_E2BIG = -7;
export const BPF_EAGAIN = -11;
export const BPF_ENOMEM = -12;
export const BPF_EACCES = -13;
export const BPF_EFAULT = -14;
export const BPF_EEXIST = -17;
export const BPF_EINVAL = -22;
export const BPF_ENOSPC = -28;
export const BPF_ENOTSUPP = -524;
