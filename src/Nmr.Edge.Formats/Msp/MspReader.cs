using System.Globalization;
using System.Text.RegularExpressions;
using Nmr.Edge.Formats.Tables;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats.Msp;

/// <summary>Reads NIST's MSP and its dialects, AMDIS's MSL among them.</summary>
internal sealed partial class MspReader(string path)
{
    private readonly List<MassSpectrum> _spectra = [];
    private readonly List<double> _numbers = [];
    private Dictionary<string, string> _properties = new(StringComparer.OrdinalIgnoreCase);
    private string? _name;
    private (int Count, int Line)? _declared;
    private long _points;

    /// <summary>A table under a title such as "Name: x" has a header or more columns, and is left to the table reader.</summary>
    public static bool Recognises(string text) => CountLine().IsMatch(text) || NameThenPeaks().IsMatch(text);

    public static MassRun Read(InputFile file)
    {
        var reader = new MspReader(file.Path);
        var number = 0;
        foreach (var line in file.Text.AsSpan().Split('\n'))
        {
            reader.ReadLine(file.Text.AsSpan(line).Trim(), ++number);
        }

        reader.EndRecord();
        return new MassRun(reader._spectra);
    }

    private void ReadLine(ReadOnlySpan<char> line, int number)
    {
        if (line is [] or ['#', ..] or ['/', '/', ..])
        {
            return;
        }

        var mayBePeaks = char.IsAsciiDigit(line[0]) || line[0] is '(' or '[' or '{' or '.';
        var colon = line.IndexOf(':');
        if (mayBePeaks && (_declared is not null || colon < 0 || !line[..colon].ContainsAnyInRange('A', 'z')))
        {
            ReadPeaks(line, number);
        }
        else if (colon > 0)
        {
            ReadField(line[..colon].Trim().ToString(), line[(colon + 1)..].Trim().ToString(), number);
        }
        else if (_declared?.Count > _numbers.Count / 2 || (_declared is null && _numbers.Count > 0))
        {
            throw new InputException(path, number, $"{InputException.Quote(line)} is neither a peak nor a \"key: value\" line.");
        }
    }

    private void ReadField(string key, string value, int number)
    {
        var plain = key.Replace(" ", "").Replace("_", "").ToLowerInvariant();
        var isName = plain is "name" or "compoundname";
        if (_declared is not null || _numbers.Count > 0 || (plain == "name" && _name is not null))
        {
            EndRecord();
        }

        if (isName)
        {
            _name ??= value;
        }
        else if (plain == "numpeaks")
        {
            // NIST's own files may start the peaks on this line.
            var digits = value.AsSpan().IndexOfAnyExceptInRange('0', '9') is >= 0 and var end ? end : value.Length;
            _declared =
                value.Length == 0 ? null
                : int.TryParse(value.AsSpan(0, digits), CultureInfo.InvariantCulture, out var count) ? (count, number)
                : throw new InputException(path, number, $"the number of peaks is {InputException.Quote(value)}, which is not a count.");
            ReadPeaks(value.AsSpan(digits), number);
        }
        else if (value.Length > 0)
        {
            key = plain switch
            {
                "form" => "Formula",
                "casno" => "CAS#",
                _ => key,
            };
            _properties[key] = _properties.TryGetValue(key, out var earlier) && earlier.Length < 10_000 ? $"{earlier}\n{value}" : value;
        }
    }

    private void ReadPeaks(ReadOnlySpan<char> line, int number)
    {
        var text = line.Contains('"') ? Note().Replace(line.ToString(), " ") : line;
        var decimalComma = text.Contains(',') && CommaPairs().IsMatch(text);
        var first = _numbers.Count;
        foreach (var range in text.SplitAny(decimalComma ? " \t;" : " \t,;:()[]{}"))
        {
            if (text[range].IsEmpty)
            {
                continue;
            }

            if (NumberText.TryParse(text[range], decimalComma, out var value))
            {
                _numbers.Add(value);
            }
            else if (_numbers.Count == first + 2 && !char.IsAsciiDigit(text[range][0]))
            {
                // An unquoted note, such as the ion's formula.
                break;
            }
            else
            {
                throw new InputException(path, number, $"{InputException.Quote(text[range])} is not a number.");
            }
        }

        if (_numbers.Count % 2 != 0)
        {
            throw new InputException(path, number, "an m/z has no intensity. Peaks are pairs of numbers.");
        }
    }

    private void EndRecord()
    {
        var count = _numbers.Count / 2;
        if (_declared is var (declared, line) && declared != count)
        {
            throw new InputException(
                path,
                line,
                $"{InputException.Quote(_name)} declares {declared} peaks but has {count}. If it is whole, correct or remove this line."
            );
        }

        if (count > 0 || _declared is not null)
        {
            InputLimits.Require(path, _spectra.Count + 1, MassLimits.Scans, "spectra");
            InputLimits.Require(path, _points += count, InputLimits.Points, "points");
            var time =
                _properties.Remove(MspWriter.TimeKey, out var text) && NumberText.TryParse(text, decimalComma: false, out var seconds)
                    ? seconds
                    : (double?)null;
            _spectra.Add(
                new MassSpectrum(_numbers.Where((_, i) => i % 2 == 0).ToArray(), _numbers.Where((_, i) => i % 2 == 1).ToArray())
                {
                    Name = _name is { Length: > 0 } ? _name : null,
                    Time = time,
                    Properties = _properties,
                }
            );
        }

        (_name, _declared, _properties) = (null, null, new(StringComparer.OrdinalIgnoreCase));
        _numbers.Clear();
    }

    [GeneratedRegex(@"^[ \t]*num[ _]?peaks[ \t]*:", RegexOptions.IgnoreCase | RegexOptions.Multiline)]
    private static partial Regex CountLine();

    [GeneratedRegex(@"\A(?>\s*)(?>#.*\n\s*)*name[ \t]*:.*\n(?>[ \t]*(?>[^:\n]+:.*)?\n)*[ \t]*[(\d]", RegexOptions.IgnoreCase)]
    private static partial Regex NameThenPeaks();

    [GeneratedRegex("\"[^\"]*\"?")]
    private static partial Regex Note();

    /// <summary>One pair a line, or pairs between semicolons, that blanks separate: a comma there can only be a decimal mark.</summary>
    [GeneratedRegex(@"^(?>\s*\d+(,\d+)?[ \t]+\d+(,\d+)?([eE][-+]?\d+)?\s*(;|$))+\s*$")]
    private static partial Regex CommaPairs();
}
