using System.Text.Json;
using System.Text.Json.Serialization;
using Nmr.Edge.Station.Instruments;

namespace Nmr.Edge.Host.Instruments;

/// <summary>All that a core's process is told as it starts.</summary>
/// <param name="Kind">The name of the setup's type.</param>
/// <param name="Announces">Whether to say what real-time treatment the core got.</param>
internal sealed record CoreSetup(string Kind, JsonElement Setup, TwinOptions Twin, bool Announces)
{
    public const string Variable = "NMR_EDGE_CORE_SETUP";

    public static CoreSetup Of(InstrumentSetup setup, TwinOptions twin, bool announces) =>
        new(setup.GetType().Name, JsonSerializer.SerializeToElement(setup, Kinds.Of(setup).Instrument.Json), twin, announces);

    /// <summary>The instrument, with its twin behind it if it is simulated. A real one that fails never falls back to a twin.</summary>
    public InstrumentSetup Open()
    {
        var kind = Kinds.All.Single(kind => kind.Instrument.Json.Type.Name == Kind);
        var setup = (InstrumentSetup)Setup.Deserialize(kind.Instrument.Json)!;
        return setup.Simulated ? kind.Twin.Attach(setup, Twin) : setup;
    }
}

[JsonSourceGenerationOptions(NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals)]
[JsonSerializable(typeof(CoreSetup))]
internal sealed partial class CoreSetupJson : JsonSerializerContext;
