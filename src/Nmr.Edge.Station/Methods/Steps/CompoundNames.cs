using Nmr.Edge.Formats;
using Nmr.Edge.Formats.Toml;

namespace Nmr.Edge.Station.Methods.Steps;

/// <summary>The list of compounds in a step on mass spectra.</summary>
internal static class CompoundNames
{
    private const int Most = 200;

    /// <summary>A compound's name begins the names of its values, so it must be fit for a key of TOML and of JSON.</summary>
    public static List<(string Name, TomlSection Section)> Sections(TomlSection step)
    {
        List<(string Name, TomlSection Section)> compounds = [];
        foreach (
            var section in step.Sections("compounds") is { Count: > 0 and <= Most } some
                ? some
                : throw step.Error("compounds", $"this step needs from 1 to {Most} compounds.")
        )
        {
            var name = section.Text("name") ?? throw section.Missing("name");
            if (name.Length == 0 || !name.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '_' or '-'))
            {
                throw section.Error(
                    "name",
                    $"{InputException.Quote(name)} names values in results, so it may hold only letters, digits, _ and -."
                );
            }

            compounds.Add(
                compounds.Exists(other => other.Name == name)
                    ? throw section.Error("name", $"two compounds are called {name}.")
                    : (name, section)
            );
        }

        return compounds;
    }

    public static double? Positive(TomlSection section, string key) =>
        section.Number(key) is var value && value is null or (> 1e-30 and < 1e30)
            ? value
            : throw section.Error(key, $"{key} must be above zero.");
}
