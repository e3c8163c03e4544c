using System.CommandLine;
using Nmr.Edge.Analysis.Chemometrics;
using Nmr.Edge.Formats;
using Nmr.Edge.Host.Cli;

namespace Nmr.Edge.Host.Chemometrics;

/// <summary><c>nmr-edge model</c>, and what its two parts share.</summary>
internal static class ModelCommand
{
    public static Command Create() =>
        new(
            "model",
            "Train chemometric models, and predict with them.\nExample: nmr-edge model train oils.csv --target oil --method spa-lda --out oils.json"
        )
        {
            TrainCommand.Create(),
            PredictCommand.Create(),
        };

    public static Command Part(string name, string summary, string example, Setting[] settings, params Option[] switches)
    {
        var command = Commands.Create(name, summary, example, settings, switches);
        command.Description = command.Description?.Replace("Example: nmr-edge", "Example: nmr-edge model");
        return command;
    }

    public static ChemometricModel Load(string path)
    {
        try
        {
            return ChemometricModel.FromJson(InputFile.Load(path).Text);
        }
        catch (FormatException error)
        {
            throw new InputException(path, error.Message);
        }
    }
}
