description: >-
  The windPRO WINDBANK example, owned by a cooperative with the manual's collective loan. The members and their own
  loans are illustrative.
extends: company-wind
finance:
  cash: null
  owner: {kind: cooperative, share_mwh: 1, members: {typical: 20, largest: 500}}
  loans:
    bank: null
    credit: null
    collective: {kind: serial, share: 0.1, rate: 0.05, years: 10}
    personal: {kind: annuity, share: 0.5, rate: 0.06, years: 10, borrower: members}
