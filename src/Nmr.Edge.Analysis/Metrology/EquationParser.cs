using System.Globalization;
using System.Text.RegularExpressions;
using static Nmr.Edge.Analysis.Metrology.Equation;

namespace Nmr.Edge.Analysis.Metrology;

/// <summary>Reads arithmetic by recursive descent. A power binds tighter than a sign, and to the right.</summary>
internal sealed partial class EquationParser(string text, IReadOnlyList<string> names)
{
    /// <summary>These two bound the depth of the recursion, in parsing and in evaluating.</summary>
    private const int LongestText = 2000,
        DeepestNesting = 50;

    private static readonly Dictionary<string, (Func<double, double> Function, Func<double, double> Derivative)> Functions = new()
    {
        ["sqrt"] = (Math.Sqrt, x => 0.5 / Math.Sqrt(x)),
        ["exp"] = (Math.Exp, Math.Exp),
        ["ln"] = (Math.Log, x => 1 / x),
        ["log10"] = (Math.Log10, x => 1 / (x * Math.Log(10))),
        ["sin"] = (Math.Sin, Math.Cos),
        ["cos"] = (Math.Cos, x => -Math.Sin(x)),
        ["tan"] = (Math.Tan, x => Math.Pow(Math.Cos(x), -2)),
        ["asin"] = (Math.Asin, x => 1 / Math.Sqrt(1 - x * x)),
        ["acos"] = (Math.Acos, x => -1 / Math.Sqrt(1 - x * x)),
        ["atan"] = (Math.Atan, x => 1 / (1 + x * x)),
        ["abs"] = (Math.Abs, x => x < 0 ? -1 : 1),
    };

    private int _at;
    private int _depth;

    private ReadOnlySpan<char> Rest
    {
        get
        {
            _at = text.Length - text.AsSpan(_at).TrimStart().Length;
            return text.AsSpan(_at);
        }
    }

    public Node Parse()
    {
        if (text.Length > LongestText)
        {
            throw new FormatException($"it is over {LongestText} characters long. Split it into intermediates.");
        }

        var root = Sum();
        return Rest.IsEmpty ? root : throw Expected("an operator (+ - * / ^)");
    }

    [GeneratedRegex(@"\G([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")]
    private static partial Regex Number();

    [GeneratedRegex(@"\G[\p{L}_][\p{L}\p{Nd}_]*")]
    private static partial Regex Name();

    private Node Sum()
    {
        var node = Product();
        while (
            (
                Take("+") ? '+'
                : Take("-", "−") ? '-'
                : default
            )
                is not '\0'
                    and var sign
        )
        {
            node = new Operation(sign, node, Product());
        }

        return node;
    }

    private Node Product()
    {
        var node = Signed();
        while (
            (
                Take("*", "×", "·") ? '*'
                : Take("/") ? '/'
                : default
            )
                is not '\0'
                    and var sign
        )
        {
            node = new Operation(sign, node, Signed());
        }

        return node;
    }

    private Node Signed()
    {
        if (++_depth > DeepestNesting)
        {
            throw new FormatException($"it is nested over {DeepestNesting} deep. Split it into intermediates.");
        }

        var node =
            Take("-", "−") ? new Operation('-', new Constant(0), Signed())
            : Take("+") ? Signed()
            : Power();
        _depth--;
        return node;
    }

    private Node Power()
    {
        var node = Operand();
        return Take("^", "**") ? new Operation('^', node, Signed()) : node;
    }

    private Node Operand()
    {
        if (Take("("))
        {
            return Enclosed();
        }

        if (Take(Number()) is { } digits)
        {
            return new Constant(double.Parse(digits, CultureInfo.InvariantCulture));
        }

        var name = Take(Name()) ?? throw Expected("a number, a name or (");
        if (Take("("))
        {
            return Functions.TryGetValue(name, out var known)
                ? new Call(known.Function, known.Derivative, Enclosed())
                : throw new FormatException(
                    $"\"{name}\" is not a function. Write * to multiply. The functions are: {string.Join(", ", Functions.Keys)}."
                );
        }

        var index = names.TakeWhile(known => known != name).Count();
        return index < names.Count ? new Named(index)
            : name is "pi" or "π" ? new Constant(Math.PI)
            : throw new FormatException($"\"{name}\" is not an input or an earlier intermediate. Those are: {string.Join(", ", names)}.");
    }

    private Node Enclosed()
    {
        var node = Sum();
        return Take(")") ? node : throw Expected("an operator or )");
    }

    private bool Take(params ReadOnlySpan<string> spellings)
    {
        foreach (var spelling in spellings)
        {
            if (Rest.StartsWith(spelling))
            {
                _at += spelling.Length;
                return true;
            }
        }

        return false;
    }

    private string? Take(Regex pattern)
    {
        if (Rest.IsEmpty || pattern.Match(text, _at) is not { Success: true } match)
        {
            return null;
        }

        _at += match.Length;
        return match.Value;
    }

    private FormatException Expected(string what) =>
        new(Rest.IsEmpty ? $"it ends where {what} should follow." : $"character {_at + 1} is \"{Rest[0]}\", where {what} should be.");
}
