// Holds each claim that a payment was never sent against the backend's own record.

export function auditPayments({ endings, hasExited }, { deliveries }) {
  const claims = endings.flatMap((ending, id) => (ending === 'unsent' ? id : []));
  return {
    faults: {
      'Payments marked unsent that the backend got': claims.filter((id) => deliveries.has(id))
        .length,
      'Runs that marked no payment unsent': claims.length > 0 ? 0 : 1,
      'Processes that did not exit': hasExited ? 0 : 1,
    },
    totals: {
      'Payments marked unsent': claims.length,
      'Payments that failed with their fate unknown': endings.filter((one) => one === 'unknown')
        .length,
      'Payments that the backend got': deliveries.size,
    },
  };
}
