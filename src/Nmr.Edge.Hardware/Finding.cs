namespace Nmr.Edge.Hardware;

/// <summary>The outcome of one check of a board or its host.</summary>
/// <param name="Check">A kebab-case word for what was checked.</param>
/// <param name="Message">What was found and, after a failure, how to mend it.</param>
public sealed record Finding(string Check, bool Passed, string Message);
