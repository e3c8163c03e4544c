using Nmr.Edge.Station.Samples;

namespace Nmr.Edge.Station.Remote;

/// <summary>What the <c>measure</c> command says of its sample.</summary>
internal static class OrderFields
{
    private const int LongestText = 200;

    /// <exception cref="CommandException">A field is wrong.</exception>
    public static Label Read(CommandCall call, double weighingUncertainty) =>
        new()
        {
            Name = Text(call, "sample"),
            Mass = Label.Weighed(Number(call, "mass_g", least: 1e-6, most: 1e5), weighingUncertainty),
            Celsius = Number(call, "temperature_c", least: -273.15, most: 1000),
            Lot = Text(call, "lot"),
            Operator = Text(call, "operator"),
        };

    private static string? Text(CommandCall call, string name) =>
        call.Text(name)?.Trim() is not [_, ..] text ? null
        : text.Length <= LongestText && !text.Any(char.IsControl) ? text
        : throw new CommandException($"The field \"{name}\" must be one line of at most {LongestText} characters.");

    private static double? Number(CommandCall call, string name, double least, double most) =>
        call.Number(name) is var value && !(value < least || value > most)
            ? value
            : throw new CommandException(FormattableString.Invariant($"The field \"{name}\" must be from {least:0.######} to {most}."));
}
