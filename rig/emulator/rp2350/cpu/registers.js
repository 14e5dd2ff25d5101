export const SP = 13;
export const LR = 14;
export const PC = 15;
