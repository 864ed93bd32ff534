version: v2
lint:
  use:
    - STANDARD
  except:
    # Calls return the resource itself, as Google's API guidelines ask.
    - RPC_REQUEST_RESPONSE_UNIQUE
    - RPC_RESPONSE_STANDARD_NAME
breaking:
  use:
    - FILE
