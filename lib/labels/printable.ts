/** Text as it may stand in a message or a log: on one line, without control characters. */
export const printable = (text: string): string => text.replace(/[^ -~]/g, '?');
