/** Works `derive` out once for each subject, for as long as that lives. Subjects must not change. */
export function remembered<Subject extends object, Result>(
  derive: (subject: Subject) => Result,
): (subject: Subject) => Result {
  const known = new WeakMap<Subject, Result>();
  return (subject) => {
    let result = known.get(subject);
    if (result === undefined) known.set(subject, (result = derive(subject)));
    return result;
  };
}
