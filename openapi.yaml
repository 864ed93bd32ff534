# Generated from proto/. To refresh it: UPDATE_OPENAPI=1 cargo test --lib openapi
openapi: "3.1.0"
info:
  title: Corepath
  version: v1
  description: >-
    A crosstalk-aware path-computation element for multi-core-fibre elastic optical
    networks. Answers may gain fields and enum values, so the schemas are open. A
    request with an unknown field or value is refused all the same.
security:
- {}
- bearer: []
paths:
  /v1/service:
    get:
      operationId: GetServiceInfo
      summary: Tells the version, the time and what the caller may do.
      parameters: []
      responses:
        "200":
          description: ServiceInfo
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/ServiceInfo"
        4XX:
          $ref: "#/components/responses/Error"
        "503":
          $ref: "#/components/responses/Error"
  /v1/networks:
    post:
      operationId: CreateNetwork
      summary: Creates a network.
      parameters: []
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/Network"
      responses:
        "201":
          description: Network
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Network"
        4XX:
          $ref: "#/components/responses/Error"
        "503":
          $ref: "#/components/responses/Error"
    get:
      operationId: ListNetworks
      summary: Lists the networks.
      parameters: []
      responses:
        "200":
          description: ListNetworksResponse
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/ListNetworksResponse"
        4XX:
          $ref: "#/components/responses/Error"
        "503":
          $ref: "#/components/responses/Error"
  "/v1/networks:import":
    post:
      operationId: ImportNetwork
      summary: >-
        Creates a network from a file in any supported format, or from an export with
        its lightpaths.
      parameters:
      - name: id
        in: query
        schema:
          type: string
          description: Replaces the file's own name for the network.
      - name: layout
        in: query
        schema:
          $ref: "#/components/schemas/Layout"
      - name: coupling_per_m
        in: query
        schema:
          type: array
          items:
            type: number
            format: double
          description: Coupling by steps between cores.
      - name: slots
        in: query
        schema:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
      - name: fibers
        in: query
        schema:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
          description: Fibres in every link.
      - name: profile
        in: query
        schema:
          $ref: "#/components/schemas/Profile"
      - name: propagation
        in: query
        schema:
          $ref: "#/components/schemas/Propagation"
      - name: default_length_km
        in: query
        schema:
          type: number
          format: double
          description: For links whose length the file does not tell.
      - name: encoding
        in: query
        schema:
          type: string
          description: Such as windows-1250, for a file that does not declare its own.
      - name: column
        in: query
        schema:
          type: array
          items:
            type: string
          description: "For a table: \"heading=meaning\", such as \"Span=miles\". The column is read as if the meaning were its heading."
      - name: place_nodes
        in: query
        schema:
          type: boolean
          description: Puts nodes without coordinates in the middle of their neighbours.
      - name: sheet
        in: query
        schema:
          type: string
          description: "For a workbook: the sheet that has the links, if its name or its header does not tell."
      requestBody:
        required: true
        content:
          application/octet-stream:
            schema:
              type: string
              format: binary
      responses:
        "201":
          description: ImportNetworkResponse
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/ImportNetworkResponse"
        4XX:
          $ref: "#/components/responses/Error"
        "503":
          $ref: "#/components/responses/Error"
  "/v1/networks/{network_id}":
    get:
      operationId: GetNetwork
      summary: Gets a network, with every default filled in.
      parameters:
      - name: network_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      responses:
        "200":
          description: Network
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Network"
        4XX:
          $ref: "#/components/responses/Error"
        "503":
          $ref: "#/components/responses/Error"
    delete:
      operationId: DeleteNetwork
      summary: Deletes a network.
      parameters:
      - name: network_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      - name: force
        in: query
        schema:
          type: boolean
          description: Delete it even if it has lightpaths.
      responses:
        "204":
          description: Done.
        4XX:
          $ref: "#/components/responses/Error"
        "503":
          $ref: "#/components/responses/Error"
  "/v1/networks/{network_id}:update":
    post:
      operationId: UpdateNetwork
      summary: Changes a network in service, unless that would break a lightpath's rules.
      parameters:
      - name: network_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                add_nodes:
                  type: array
                  items:
                    $ref: "#/components/schemas/Node"
                update_nodes:
                  type: array
                  items:
                    $ref: "#/components/schemas/Node"
                  description: >-
                    Changes the fields that these nodes give. One that gives only its id loses its
                    coordinates.
                remove_nodes:
                  type: array
                  items:
                    type: string
                add_links:
                  type: array
                  items:
                    $ref: "#/components/schemas/Link"
                update_links:
                  type: array
                  items:
                    $ref: "#/components/schemas/LinkUpdate"
                remove_links:
                  type: array
                  items:
                    type: string
                fiber_types:
                  type: array
                  items:
                    $ref: "#/components/schemas/FiberType"
                  description: Adds these types, or replaces those with the same id.
                closed_slots:
                  $ref: "#/components/schemas/SlotRanges"
                  description: Replaces the network's closed slots.
                request_defaults:
                  $ref: "#/components/schemas/Lightpath"
                  description: >-
                    Replaces the network's defaults for requests to come. An empty one takes them
                    away.
      responses:
        "200":
          description: Network
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Network"
        4XX:
          $ref: "#/components/responses/Error"
        "503":
          $ref: "#/components/responses/Error"
  "/v1/networks/{network_id}:export":
    get:
      operationId: ExportNetwork
      summary: >-
        Gets a network with its lightpaths, failures and maintenances, in the form that
        import takes.
      parameters:
      - name: network_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      responses:
        "200":
          description: NetworkExport
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/NetworkExport"
        4XX:
          $ref: "#/components/responses/Error"
        "503":
          $ref: "#/components/responses/Error"
  "/v1/networks/{network_id}:streamExport":
    get:
      operationId: StreamNetworkExport
      summary: >-
        Streams the export of one instant in parts of about 1 MiB; over REST, as
        server-sent events. Merged in order, with their lists joined, the parts are the export.
      parameters:
      - name: network_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      responses:
        "200":
          description: Each event's data is one NetworkExport.
          content:
            text/event-stream:
              schema:
                type: string
        4XX:
          $ref: "#/components/responses/Error"
        "503":
          $ref: "#/components/responses/Error"
  "/v1/networks/{network_id}:audit":
    post:
      operationId: AuditNetwork
      summary: Recomputes every rule from the reservations alone.
      parameters:
      - name: network_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      responses:
        "200":
          description: AuditNetworkResponse
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/AuditNetworkResponse"
        4XX:
          $ref: "#/components/responses/Error"
        "503":
          $ref: "#/components/responses/Error"
  "/v1/networks/{network_id}:whatIf":
    post:
      operationId: WhatIf
      summary: >-
        Tells what a failure of some elements would do, or of each single link or SRLG,
        and changes nothing.
      parameters:
      - name: network_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                links:
                  type: array
                  items:
                    type: string
                  description: These fail together. With none, each link and each SRLG is tried by itself.
                nodes:
                  type: array
                  items:
                    type: string
                srlgs:
                  type: array
                  items:
                    type: string
                time:
                  type: string
                  format: date-time
                  description: >-
                    When they fail, after the bookings until then have started and ended. Now if
                    unset.
      responses:
        "200":
          description: WhatIfResponse
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/WhatIfResponse"
        4XX:
          $ref: "#/components/responses/Error"
        "503":
          $ref: "#/components/responses/Error"
  "/v1/networks/{network_id}:defragment":
    post:
      operationId: DefragmentNetwork
      summary: >-
        Moves movable lightpaths to places that leave more room, make before break and
        in one commit.
      parameters:
      - name: network_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                max_moves:
                  type: integer
                  format: int64
                  minimum: 0
                  maximum: 4294967295
                  description: From 1 to 1,000; 100 by default.
                dry_run:
                  type: boolean
                  description: Only tells what would be moved.
      responses:
        "200":
          description: DefragmentNetworkResponse
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/DefragmentNetworkResponse"
        4XX:
          $ref: "#/components/responses/Error"
        "503":
          $ref: "#/components/responses/Error"
  "/v1/networks/{network_id}/statistics":
    get:
      operationId: GetStatistics
      summary: Gets a network's load at an instant.
      parameters:
      - name: network_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      - name: time
        in: query
        schema:
          type: string
          format: date-time
          description: Now if unset. The past is not kept.
      responses:
        "200":
          description: Statistics
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Statistics"
        4XX:
          $ref: "#/components/responses/Error"
        "503":
          $ref: "#/components/responses/Error"
  "/v1/networks/{network_id}/links/{link_id}/occupancy":
    get:
      operationId: GetOccupancy
      summary: Gets a link's reservations and crosstalk at an instant.
      parameters:
      - name: network_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      - name: link_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      - name: time
        in: query
        schema:
          type: string
          format: date-time
          description: Now if unset. The past is not kept.
      responses:
        "200":
          description: Occupancy
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Occupancy"
        4XX:
          $ref: "#/components/responses/Error"
        "503":
          $ref: "#/components/responses/Error"
  "/v1/networks/{network_id}/links/{link_id}:fail":
    post:
      operationId: FailLink
      summary: Marks a link as failed, and moves protected lightpaths to their backups.
      parameters:
      - name: network_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      - name: link_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                brief:
                  type: boolean
                  description: Answer with only the id and the state of each lightpath.
      responses:
        "200":
          description: AffectedLightpaths
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/AffectedLightpaths"
        4XX:
          $ref: "#/components/responses/Error"
        "503":
          $ref: "#/components/responses/Error"
  "/v1/networks/{network_id}/links/{link_id}:repair":
    post:
      operationId: RepairLink
      summary: Lifts the failure of a link, and reverts lightpaths.
      parameters:
      - name: network_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      - name: link_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                brief:
                  type: boolean
                  description: Answer with only the id and the state of each lightpath.
      responses:
        "200":
          description: AffectedLightpaths
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/AffectedLightpaths"
        4XX:
          $ref: "#/components/responses/Error"
        "503":
          $ref: "#/components/responses/Error"
  "/v1/networks/{network_id}/nodes/{node_id}:fail":
    post:
      operationId: FailNode
      summary: Marks a node as failed, and moves protected lightpaths to their backups.
      parameters:
      - name: network_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      - name: node_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                brief:
                  type: boolean
                  description: Answer with only the id and the state of each lightpath.
      responses:
        "200":
          description: AffectedLightpaths
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/AffectedLightpaths"
        4XX:
          $ref: "#/components/responses/Error"
        "503":
          $ref: "#/components/responses/Error"
  "/v1/networks/{network_id}/nodes/{node_id}:repair":
    post:
      operationId: RepairNode
      summary: Lifts the failure of a node, and reverts lightpaths.
      parameters:
      - name: network_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      - name: node_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                brief:
                  type: boolean
                  description: Answer with only the id and the state of each lightpath.
      responses:
        "200":
          description: AffectedLightpaths
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/AffectedLightpaths"
        4XX:
          $ref: "#/components/responses/Error"
        "503":
          $ref: "#/components/responses/Error"
  "/v1/networks/{network_id}/srlgs/{srlg_id}:fail":
    post:
      operationId: FailSrlg
      summary: >-
        Marks every link of an SRLG as failed, and moves protected lightpaths to their
        backups.
      parameters:
      - name: network_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      - name: srlg_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                brief:
                  type: boolean
                  description: Answer with only the id and the state of each lightpath.
      responses:
        "200":
          description: AffectedLightpaths
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/AffectedLightpaths"
        4XX:
          $ref: "#/components/responses/Error"
        "503":
          $ref: "#/components/responses/Error"
  "/v1/networks/{network_id}/srlgs/{srlg_id}:repair":
    post:
      operationId: RepairSrlg
      summary: Lifts the failure of every link of an SRLG, and reverts lightpaths.
      parameters:
      - name: network_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      - name: srlg_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                brief:
                  type: boolean
                  description: Answer with only the id and the state of each lightpath.
      responses:
        "200":
          description: AffectedLightpaths
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/AffectedLightpaths"
        4XX:
          $ref: "#/components/responses/Error"
        "503":
          $ref: "#/components/responses/Error"
  "/v1/networks/{network_id}:fail":
    post:
      operationId: FailElements
      summary: Marks several links, nodes and SRLGs as failed at one instant.
      parameters:
      - name: network_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                links:
                  type: array
                  items:
                    type: string
                nodes:
                  type: array
                  items:
                    type: string
                srlgs:
                  type: array
                  items:
                    type: string
                brief:
                  type: boolean
                  description: Answer with only the id and the state of each lightpath.
      responses:
        "200":
          description: AffectedLightpaths
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/AffectedLightpaths"
        4XX:
          $ref: "#/components/responses/Error"
        "503":
          $ref: "#/components/responses/Error"
  "/v1/networks/{network_id}:repair":
    post:
      operationId: RepairElements
      summary: Lifts the failures of several links, nodes and SRLGs at one instant.
      parameters:
      - name: network_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                links:
                  type: array
                  items:
                    type: string
                nodes:
                  type: array
                  items:
                    type: string
                srlgs:
                  type: array
                  items:
                    type: string
                brief:
                  type: boolean
                  description: Answer with only the id and the state of each lightpath.
      responses:
        "200":
          description: AffectedLightpaths
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/AffectedLightpaths"
        4XX:
          $ref: "#/components/responses/Error"
        "503":
          $ref: "#/components/responses/Error"
  "/v1/networks/{network_id}/maintenances":
    post:
      operationId: CreateMaintenance
      summary: >-
        Plans work on some links, nodes or SRLGs. A retry with the same id gives it
        back, over REST with status 200.
      parameters:
      - name: network_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      - name: dry_run
        in: query
        schema:
          type: boolean
          description: Answer who would be affected, over REST with status 200, and create nothing.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/Maintenance"
      responses:
        "200":
          description: Maintenance
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Maintenance"
        "201":
          description: Maintenance
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Maintenance"
        4XX:
          $ref: "#/components/responses/Error"
        "503":
          $ref: "#/components/responses/Error"
    get:
      operationId: ListMaintenances
      summary: Lists the maintenances that run or are to come, by their starts.
      parameters:
      - name: network_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      - name: brief
        in: query
        schema:
          type: boolean
          description: Leave out who is affected.
      responses:
        "200":
          description: ListMaintenancesResponse
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/ListMaintenancesResponse"
        4XX:
          $ref: "#/components/responses/Error"
        "503":
          $ref: "#/components/responses/Error"
  "/v1/networks/{network_id}/maintenances/{maintenance_id}":
    get:
      operationId: GetMaintenance
      summary: Gets a maintenance, with the lightpaths that lie on it.
      parameters:
      - name: network_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      - name: maintenance_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      responses:
        "200":
          description: Maintenance
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Maintenance"
        4XX:
          $ref: "#/components/responses/Error"
        "503":
          $ref: "#/components/responses/Error"
    delete:
      operationId: DeleteMaintenance
      summary: Ends a maintenance, or cancels it.
      parameters:
      - name: network_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      - name: maintenance_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      responses:
        "204":
          description: Done.
        4XX:
          $ref: "#/components/responses/Error"
        "503":
          $ref: "#/components/responses/Error"
  "/v1/networks/{network_id}/maintenances/{maintenance_id}:drain":
    post:
      operationId: DrainMaintenance
      summary: >-
        Moves the lightpaths off a maintenance, make-before-break and by priority, with
        other calls served in between.
      parameters:
      - name: network_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      - name: maintenance_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                dry_run:
                  type: boolean
                  description: Answer what would happen, and move nothing.
                brief:
                  type: boolean
                  description: Answer with short errors.
      responses:
        "200":
          description: DrainMaintenanceResponse
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/DrainMaintenanceResponse"
        4XX:
          $ref: "#/components/responses/Error"
        "503":
          $ref: "#/components/responses/Error"
  "/v1/networks/{network_id}/lightpaths":
    post:
      operationId: ProvisionLightpath
      summary: >-
        Reserves a lightpath. A retry with the same id gives it back, over REST with
        status 200.
      parameters:
      - name: network_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/Lightpath"
      responses:
        "200":
          description: Lightpath
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Lightpath"
        "201":
          description: Lightpath
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Lightpath"
        4XX:
          $ref: "#/components/responses/Error"
        "503":
          $ref: "#/components/responses/Error"
    get:
      operationId: ListLightpaths
      summary: Lists lightpaths, oldest first.
      parameters:
      - name: network_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      - name: page_size
        in: query
        schema:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
          description: 100 by default; more than 1,000 gives 1,000.
      - name: page_token
        in: query
        schema:
          type: string
      - name: source
        in: query
        schema:
          type: string
      - name: destination
        in: query
        schema:
          type: string
      - name: node
        in: query
        schema:
          type: string
          description: Only those with a path through this node.
      - name: link
        in: query
        schema:
          type: string
          description: Only those with a path over this link.
      - name: state
        in: query
        schema:
          $ref: "#/components/schemas/LightpathState"
      - name: protection
        in: query
        schema:
          $ref: "#/components/schemas/Protection"
      - name: label
        in: query
        schema:
          type: array
          items:
            type: string
          description: Only those with all these labels, each as key or key:value.
      - name: srlg
        in: query
        schema:
          type: string
          description: Only those with a path over a link of this SRLG.
      responses:
        "200":
          description: ListLightpathsResponse
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/ListLightpathsResponse"
        4XX:
          $ref: "#/components/responses/Error"
        "503":
          $ref: "#/components/responses/Error"
  "/v1/networks/{network_id}/lightpaths:compute":
    post:
      operationId: ComputeLightpath
      summary: Gives the answer that provisioning would, and reserves nothing.
      parameters:
      - name: network_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/Lightpath"
      responses:
        "200":
          description: Lightpath
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Lightpath"
        4XX:
          $ref: "#/components/responses/Error"
        "503":
          $ref: "#/components/responses/Error"
  "/v1/networks/{network_id}/lightpaths:batchProvision":
    post:
      operationId: BatchProvisionLightpaths
      summary: >-
        Provisions several lightpaths, in order. Those that are tied to each other are
        placed together.
      parameters:
      - name: network_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                lightpaths:
                  type: array
                  items:
                    $ref: "#/components/schemas/Lightpath"
                best_effort:
                  type: boolean
                  description: Keep those that fit. By default, one failure refuses the whole batch.
                brief:
                  type: boolean
                  description: Answer with only the id and the state of each lightpath, and with short errors.
      responses:
        "200":
          description: BatchProvisionLightpathsResponse
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/BatchProvisionLightpathsResponse"
        4XX:
          $ref: "#/components/responses/Error"
        "503":
          $ref: "#/components/responses/Error"
  "/v1/networks/{network_id}/lightpaths:export":
    get:
      operationId: ExportLightpaths
      summary: Gets all lightpaths as CSV, a row for each channel.
      parameters:
      - name: network_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      responses:
        "200":
          description: The file.
          content:
            text/csv:
              schema:
                type: string
        4XX:
          $ref: "#/components/responses/Error"
        "503":
          $ref: "#/components/responses/Error"
  "/v1/networks/{network_id}/lightpaths/{lightpath_id}":
    get:
      operationId: GetLightpath
      summary: Gets a lightpath.
      parameters:
      - name: network_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      - name: lightpath_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      responses:
        "200":
          description: Lightpath
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Lightpath"
        4XX:
          $ref: "#/components/responses/Error"
        "503":
          $ref: "#/components/responses/Error"
    delete:
      operationId: ReleaseLightpath
      summary: Releases a lightpath, or cancels a booking.
      parameters:
      - name: network_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      - name: lightpath_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      responses:
        "204":
          description: Done.
        4XX:
          $ref: "#/components/responses/Error"
        "503":
          $ref: "#/components/responses/Error"
  "/v1/networks/{network_id}/lightpaths/{lightpath_id}/crosstalk":
    get:
      operationId: GetCrosstalk
      summary: Gets a lightpath's crosstalk for each slot, and the neighbours that cause it.
      parameters:
      - name: network_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      - name: lightpath_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      responses:
        "200":
          description: CrosstalkReport
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/CrosstalkReport"
        4XX:
          $ref: "#/components/responses/Error"
        "503":
          $ref: "#/components/responses/Error"
  "/v1/networks/{network_id}/lightpaths:batchRelease":
    post:
      operationId: BatchReleaseLightpaths
      summary: Releases several lightpaths, all or none.
      parameters:
      - name: network_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                lightpath_ids:
                  type: array
                  items:
                    type: string
      responses:
        "200":
          description: BatchReleaseLightpathsResponse
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/BatchReleaseLightpathsResponse"
        4XX:
          $ref: "#/components/responses/Error"
        "503":
          $ref: "#/components/responses/Error"
  "/v1/networks/{network_id}/lightpaths/{lightpath_id}:update":
    post:
      operationId: UpdateLightpath
      summary: Changes the settings of a lightpath that do not bear on its place.
      parameters:
      - name: network_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      - name: lightpath_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                priority:
                  type: integer
                  format: int64
                  minimum: 0
                  maximum: 4294967295
                labels:
                  type: object
                  additionalProperties:
                    type: string
                  description: These replace all its labels.
                clear_labels:
                  type: boolean
                  description: Takes all its labels away. Over REST, an empty object for labels does the same.
                auto_restore:
                  type: boolean
                revertive:
                  type: boolean
                movable:
                  type: boolean
      responses:
        "200":
          description: Lightpath
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Lightpath"
        4XX:
          $ref: "#/components/responses/Error"
        "503":
          $ref: "#/components/responses/Error"
  "/v1/networks/{network_id}/lightpaths/{lightpath_id}:protect":
    post:
      operationId: ProtectLightpath
      summary: Adds, changes or removes protection, without moving the working path.
      parameters:
      - name: network_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      - name: lightpath_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                protection:
                  $ref: "#/components/schemas/Protection"
                  description: Required.
                disjointness:
                  $ref: "#/components/schemas/Disjointness"
                  description: Stays as it is if unset.
                backup_constraints:
                  $ref: "#/components/schemas/Constraints"
                  description: Stay as they are if unset.
      responses:
        "200":
          description: Lightpath
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Lightpath"
        4XX:
          $ref: "#/components/responses/Error"
        "503":
          $ref: "#/components/responses/Error"
  "/v1/networks/{network_id}/lightpaths/{lightpath_id}:reroute":
    post:
      operationId: RerouteLightpath
      summary: Moves a lightpath, make-before-break.
      parameters:
      - name: network_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      - name: lightpath_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                avoid_links:
                  type: array
                  items:
                    type: string
                  description: >-
                    Kept clear of on this move only. With nothing else given, only the paths on
                    them, or on a failure, move.
                avoid_nodes:
                  type: array
                  items:
                    type: string
                avoid_srlgs:
                  type: array
                  items:
                    type: string
                constraints:
                  $ref: "#/components/schemas/Constraints"
                  description: Replace the lightpath's constraints for good.
                strategy:
                  $ref: "#/components/schemas/Strategy"
                  description: Replaces the lightpath's strategy for good.
                only_if_better:
                  type: boolean
                  description: >-
                    Stay unless the new working path holds fewer cells, is shorter, or lies lower
                    in the band.
                unpin:
                  type: array
                  items:
                    type: string
                  description: "Drops these constraints of both paths for good: route, first_slot, core, include_nodes or include_links."
      responses:
        "200":
          description: Lightpath
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Lightpath"
        4XX:
          $ref: "#/components/responses/Error"
        "503":
          $ref: "#/components/responses/Error"
  "/v1/networks/{network_id}/lightpaths/{lightpath_id}:resize":
    post:
      operationId: ResizeLightpath
      summary: "Changes the size of a lightpath: in place if there is room, else make-before-break."
      parameters:
      - name: network_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      - name: lightpath_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                gbps:
                  type: number
                  format: double
                slots:
                  type: integer
                  format: int64
                  minimum: 0
                  maximum: 4294967295
                reverse_gbps:
                  type: number
                  format: double
                reverse_slots:
                  type: integer
                  format: int64
                  minimum: 0
                  maximum: 4294967295
      responses:
        "200":
          description: Lightpath
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Lightpath"
        4XX:
          $ref: "#/components/responses/Error"
        "503":
          $ref: "#/components/responses/Error"
  "/v1/networks/{network_id}/lightpaths/{lightpath_id}:switch":
    post:
      operationId: SwitchLightpath
      summary: >-
        Puts the traffic on the backup, where it then stays, or back on the working
        path.
      parameters:
      - name: network_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      - name: lightpath_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                to:
                  $ref: "#/components/schemas/PathRole"
                  description: "Required: backup or working."
      responses:
        "200":
          description: Lightpath
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Lightpath"
        4XX:
          $ref: "#/components/responses/Error"
        "503":
          $ref: "#/components/responses/Error"
  "/v1/networks/{network_id}/lightpaths/{lightpath_id}:promote":
    post:
      operationId: PromoteLightpath
      summary: Makes the path that carries the traffic the working path.
      parameters:
      - name: network_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      - name: lightpath_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      responses:
        "200":
          description: Lightpath
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Lightpath"
        4XX:
          $ref: "#/components/responses/Error"
        "503":
          $ref: "#/components/responses/Error"
  "/v1/networks/{network_id}/lightpaths/{lightpath_id}:reschedule":
    post:
      operationId: RescheduleLightpath
      summary: Extends, shortens or moves a booking.
      parameters:
      - name: network_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      - name: lightpath_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                schedule:
                  $ref: "#/components/schemas/Schedule"
                  description: Required. Without earliest, the lightpath keeps its start.
      responses:
        "200":
          description: Lightpath
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Lightpath"
        4XX:
          $ref: "#/components/responses/Error"
        "503":
          $ref: "#/components/responses/Error"
  "/v1/networks/{network_id}:plan":
    post:
      operationId: PlanLightpaths
      summary: >-
        Plans demands around the present lightpaths, and reserves nothing. Hanging up
        cancels it.
      parameters:
      - name: network_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                demands:
                  type: array
                  items:
                    $ref: "#/components/schemas/Lightpath"
                options:
                  $ref: "#/components/schemas/PlanOptions"
      responses:
        "200":
          description: Plan
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Plan"
        4XX:
          $ref: "#/components/responses/Error"
        "503":
          $ref: "#/components/responses/Error"
  "/v1/networks/{network_id}:applyPlan":
    post:
      operationId: ApplyPlan
      summary: Reserves all of a plan's lightpaths under the strict check, or none.
      parameters:
      - name: network_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      - name: brief
        in: query
        schema:
          type: boolean
          description: Answer with only the id and the state of each lightpath.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/Plan"
      responses:
        "200":
          description: AffectedLightpaths
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/AffectedLightpaths"
        4XX:
          $ref: "#/components/responses/Error"
        "503":
          $ref: "#/components/responses/Error"
  "/v1/networks/{network_id}/events":
    get:
      operationId: ListEvents
      summary: Lists recent changes and who made them, oldest first.
      parameters:
      - name: network_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      - name: after_sequence
        in: query
        schema:
          type: integer
          format: int64
          minimum: 0
          description: From the oldest that is kept if unset.
      - name: page_size
        in: query
        schema:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
          description: 100 by default; more than 1,000 gives 1,000.
      responses:
        "200":
          description: ListEventsResponse
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/ListEventsResponse"
        4XX:
          $ref: "#/components/responses/Error"
        "503":
          $ref: "#/components/responses/Error"
  "/v1/networks/{network_id}/events:watch":
    get:
      operationId: WatchEvents
      summary: Streams changes in commit order; over REST, as server-sent events.
      parameters:
      - name: network_id
        in: path
        required: true
        schema:
          type: string
          minLength: 1
      - name: after_sequence
        in: query
        schema:
          type: integer
          format: int64
          minimum: 0
          description: From now on if unset. Over REST, Last-Event-ID takes precedence.
      responses:
        "200":
          description: Each event's data is one Event.
          content:
            text/event-stream:
              schema:
                type: string
        4XX:
          $ref: "#/components/responses/Error"
        "503":
          $ref: "#/components/responses/Error"
components:
  securitySchemes:
    bearer:
      type: http
      scheme: bearer
  responses:
    Error:
      description: The call failed. It changed nothing, unless the reason is outcome_unknown.
      content:
        application/json:
          schema:
            type: object
            required:
            - error
            properties:
              error:
                $ref: "#/components/schemas/Error"
  schemas:
    AffectedLightpaths:
      type: object
      properties:
        lightpaths:
          type: array
          items:
            $ref: "#/components/schemas/Lightpath"
        restoration_pending_count:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
          description: >-
            Lightpaths for which a restoration path is still to be sought. Events tell how
            that ends.
        still_down:
          type: array
          items:
            $ref: "#/components/schemas/StillDown"
          description: "After a repair: those of its links that another failure keeps down."
    AllowedRoute:
      type: object
      properties:
        links:
          type: array
          items:
            type: string
          description: In the order of travel.
      description: One of the routes that a path may take.
    Amplifier:
      type: object
      properties:
        gain_db:
          type: number
          format: double
          description: Required.
        noise_figure_db:
          type: number
          format: double
          description: -100 for no noise.
        osnr_polynomial:
          type: array
          items:
            type: number
            format: double
          description: >-
            Its OSNR in dB by the input power in dBm for each 50 GHz, as in OpenROADM. The
            highest power is first.
        max_osnr_db:
          type: number
          format: double
          description: A ceiling on the polynomial.
        max_output_dbm:
          type: number
          format: double
          description: Of the whole band. The gain falls to keep to it.
        pmd_ps:
          type: number
          format: double
        pdl_db:
          type: number
          format: double
      description: It has a noise figure or a polynomial.
    AuditNetworkResponse:
      type: object
      properties:
        violations:
          type: array
          items:
            $ref: "#/components/schemas/Violation"
        warnings:
          type: array
          items:
            $ref: "#/components/schemas/Violation"
          description: Risks that tied lightpaths share because of a failure. The rules allow these.
    BatchProvisionLightpathsResponse:
      type: object
      properties:
        results:
          type: array
          items:
            $ref: "#/components/schemas/BatchResult"
          description: One for each request, in order.
    BatchReleaseLightpathsResponse:
      type: object
      properties:
        released_count:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
    BatchResult:
      type: object
      properties:
        lightpath:
          $ref: "#/components/schemas/Lightpath"
        error:
          $ref: "#/components/schemas/Error"
    BlockedDemand:
      type: object
      properties:
        demand:
          $ref: "#/components/schemas/Lightpath"
        reason:
          type: string
        message:
          type: string
      description: A demand that a plan does not serve.
    BoundScope:
      type: string
      x-extensible-enum:
      - candidate_routes
      - any_route
      examples:
      - candidate_routes
      - any_route
      description: "The plans that a lower bound holds for. candidate_routes: Those over the routes that the planner could choose from. More routes may allow a better plan."
    Channel:
      type: object
      properties:
        modulation:
          type: string
        first_slot:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
        slots:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
          description: Guard slots included.
        "n":
          type: integer
          format: int32
          description: The ITU-T G.694.1 label.
        m:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
        center_thz:
          type: number
          format: double
        hops:
          type: array
          items:
            $ref: "#/components/schemas/Hop"
          description: In the order of travel.
        crosstalk_db:
          type: number
          format: double
          description: The worst slot at the worst instant still to come; -100 for none.
        threshold_db:
          type: number
          format: double
        carriers:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
          description: The rest only in a network with modes. Carriers lie side by side.
        gsnr_db:
          type: number
          format: double
          description: In 0.1 nm, without crosstalk.
        required_osnr_db:
          type: number
          format: double
          description: The mode's, with the system margin and this route's penalties.
        margin_db:
          type: number
          format: double
          description: How far the GSNR is above that, with crosstalk.
        noise:
          $ref: "#/components/schemas/NoiseSources"
      description: A window of slots on one core of each hop.
    ChannelCrosstalk:
      type: object
      properties:
        role:
          $ref: "#/components/schemas/PathRole"
        reverse:
          type: boolean
        first_slot:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
        threshold_db:
          type: number
          format: double
        crosstalk_db:
          type: array
          items:
            type: number
            format: double
          description: For each slot, at its worst instant still to come.
        neighbors:
          type: array
          items:
            $ref: "#/components/schemas/Neighbor"
          description: The strongest first.
        segment:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
          description: Its place among the segments of a path that is regenerated, from 0.
      description: One channel's crosstalk.
    Constraints:
      type: object
      properties:
        exclude_nodes:
          type: array
          items:
            type: string
        exclude_links:
          type: array
          items:
            type: string
        exclude_srlgs:
          type: array
          items:
            type: string
        include_nodes:
          type: array
          items:
            type: string
          description: Nodes to pass, in this order.
        max_length_km:
          type: number
          format: double
        max_hops:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
        max_latency_ms:
          type: number
          format: double
        route:
          type: array
          items:
            type: string
          description: "Pins the route: its links, in the order of travel."
        first_slot:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
          description: Pins the first slot of both directions.
        core:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
          description: >-
            Pins the core number on every hop. Under counter-propagation it pins the
            forward channel only.
        min_thz:
          type: number
          format: double
          description: The whole window lies between these two frequencies.
        max_thz:
          type: number
          format: double
        grid_ghz:
          type: number
          format: double
          description: >-
            The centre is 193.1 THz plus a multiple of this, which is itself a multiple of
            6.25.
        include_links:
          type: array
          items:
            type: string
          description: Links to pass, in this order.
        allowed_routes:
          type: array
          items:
            $ref: "#/components/schemas/AllowedRoute"
          description: "In place of route: the only routes that may be taken, of which the max_routes shortest are tried."
      description: Limits on where a path may go.
    Core:
      type: object
      properties:
        x_um:
          type: number
          format: double
        y_um:
          type: number
          format: double
        coupling_per_m:
          type: array
          items:
            type: number
            format: double
          description: Power coupling to every core of the fibre, with 0 for itself.
      description: One core of a fibre.
    CoreOccupancy:
      type: object
      properties:
        fiber:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
        core:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
        direction:
          $ref: "#/components/schemas/Direction"
          description: Unset for an empty core under counter-propagation.
        used_slots:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
        crosstalk_db:
          type: number
          format: double
          description: The most that this link alone adds to a held slot of this core; -100 for none.
        reservations:
          type: array
          items:
            $ref: "#/components/schemas/Reservation"
          description: Shared backups overlap.
      description: What one core holds.
    CrosstalkModel:
      type: string
      x-extensible-enum:
      - precise
      - worst_case
      examples:
      - precise
      - worst_case
      description: "How crosstalk is estimated. precise: From the cells that are lit. The default. worst_case: As if every neighbour were lit."
    CrosstalkReport:
      type: object
      properties:
        channels:
          type: array
          items:
            $ref: "#/components/schemas/ChannelCrosstalk"
      description: A lightpath's crosstalk, slot by slot, and where it comes from.
    DefragmentNetworkResponse:
      type: object
      properties:
        moves:
          type: array
          items:
            $ref: "#/components/schemas/Move"
          description: >-
            In the order in which they are to be made. Each needs only the cells that those
            before it free.
    Direction:
      type: string
      x-extensible-enum:
      - a_to_b
      - b_to_a
      examples:
      - a_to_b
      - b_to_a
      description: The way that light runs on a link.
    Disjointness:
      type: string
      x-extensible-enum:
      - link
      - node
      examples:
      - link
      - node
      description: "What counts as a risk, besides SRLGs. link: Links. The default. node: Links and inner nodes."
    DrainMaintenanceResponse:
      type: object
      properties:
        moved:
          type: array
          items:
            type: string
          description: In the order in which they moved.
        stuck:
          type: array
          items:
            $ref: "#/components/schemas/StuckLightpath"
    Equalization:
      type: string
      x-extensible-enum:
      - per_channel
      - per_slot
      - per_baud
      examples:
      - per_channel
      - per_slot
      - per_baud
      description: "What a node makes equal for all carriers. per_channel: The power. per_slot: The power for each slot. The default. per_baud: The power for each baud."
    Error:
      type: object
      properties:
        code:
          type: string
          description: The gRPC status code, in lower case.
        reason:
          type: string
          description: "For a blocked request: no_route, out_of_reach, no_regenerator, no_spectrum, crosstalk, harms_existing, no_backup or search_limit."
        message:
          type: string
        field:
          type: string
          description: The field at fault.
        routes:
          type: array
          items:
            $ref: "#/components/schemas/Obstacle"
          description: What stood in the way on each route.
        earliest_start:
          type: string
          format: date-time
          description: The earliest start at which a blocked request would fit.
        lightpaths:
          type: array
          items:
            type: string
          description: >-
            The lightpaths that a refused change would break, or the one that holds its
            cells.
        later_starts_untried:
          type: boolean
          description: >-
            A work limit ended the search for earliest_start, so there may be one although
            none is given.
        longer_routes_untried:
          type: boolean
          description: Only the max_routes shortest routes were tried, and there are more.
        pins:
          type: array
          items:
            type: string
          description: >-
            The request would fit without these of its fields, such as
            constraints.first_slot.
      description: "Why a call failed. REST sends it as {\"error\": ...}; gRPC as a status with google.rpc details."
    Event:
      type: object
      properties:
        sequence:
          type: integer
          format: int64
          minimum: 0
          description: Rises by one with each event of a network.
        time:
          type: string
          format: date-time
        kind:
          $ref: "#/components/schemas/EventKind"
        subject:
          type: string
          description: The id of the network, link, node, SRLG, maintenance or lightpath.
        actor:
          type: string
          description: >-
            The name of the token that made the change, "anonymous", or "corepath" for the
            service's own.
        request_id:
          type: string
        lightpath:
          $ref: "#/components/schemas/Lightpath"
          description: The lightpath after the change, or as it last was.
        maintenance:
          $ref: "#/components/schemas/Maintenance"
          description: "For an event about a maintenance: that maintenance, without who is affected."
      description: One committed change.
    EventKind:
      type: string
      x-extensible-enum:
      - network_created
      - network_updated
      - network_deleted
      - provisioned
      - released
      - protection_changed
      - rerouted
      - rescheduled
      - started
      - ended
      - state_changed
      - link_failed
      - link_repaired
      - node_failed
      - node_repaired
      - srlg_failed
      - srlg_repaired
      - network_restored
      - tie_dropped
      - updated
      - resized
      - switched
      - promoted
      - maintenance_created
      - maintenance_started
      - maintenance_ended
      - maintenance_deleted
      examples:
      - network_created
      - network_updated
      - network_deleted
      - provisioned
      - released
      - protection_changed
      - rerouted
      - rescheduled
      - started
      - ended
      - state_changed
      - link_failed
      - link_repaired
      - node_failed
      - node_repaired
      - srlg_failed
      - srlg_repaired
      - network_restored
      - tie_dropped
      - updated
      - resized
      - switched
      - promoted
      - maintenance_created
      - maintenance_started
      - maintenance_ended
      - maintenance_deleted
      description: "What happened. state_changed: The state, the restoration path or one of the reasons changed. network_restored: The database was restored from a backup, so all that was known of the network may be wrong. tie_dropped: A lightpath that this one named in disjoint_from is gone. updated: The lightpath's settings changed, or an edit of the network changed its figures. switched: By hand. A switch after a failure is a change of state. maintenance_started: Its start has come. One that begins at once has only the event of its creation."
    FailureImpact:
      type: object
      properties:
        link:
          type: string
          description: One of these two is set if that is all that fails.
        srlg:
          type: string
        switched:
          type: array
          items:
            type: string
          description: Lightpaths that would move to their backups.
        restored:
          type: array
          items:
            type: string
          description: Lightpaths that would be restored on fresh routes.
        lost:
          type: array
          items:
            type: string
          description: Lightpaths that would go down.
        at_risk:
          type: array
          items:
            type: string
          description: Bookings whose working paths would be failed.
        unprotected:
          type: array
          items:
            type: string
          description: >-
            Lightpaths and bookings that are not hit themselves, but whose backups would
            become unavailable.
        failures:
          $ref: "#/components/schemas/Failures"
          description: All that fails.
      description: What one more failure would do.
    Failures:
      type: object
      properties:
        links:
          type: array
          items:
            type: string
        nodes:
          type: array
          items:
            type: string
        srlgs:
          type: array
          items:
            type: string
      description: The elements that are marked as failed.
    FiberType:
      type: object
      properties:
        id:
          type: string
        layout:
          $ref: "#/components/schemas/Layout"
          description: hex7, unless cores are given.
        coupling_per_m:
          type: array
          items:
            type: number
            format: double
          description: Power coupling by steps between cores in the neighbour graph; 0 past the end.
        geometry:
          $ref: "#/components/schemas/Geometry"
        cores:
          type: array
          items:
            $ref: "#/components/schemas/Core"
          description: Your own positions or measured matrix. Always filled in an answer.
        loss_db_per_km:
          type: number
          format: double
          description: These four only with modes. 0.2 by default.
        dispersion_ps_nm_km:
          type: number
          format: double
          description: 16.7 by default.
        effective_area_um2:
          type: number
          format: double
          description: 83 by default.
        pmd_ps_sqrt_km:
          type: number
          format: double
          description: 0.04 by default.
      description: >-
        Cores and their coupling, which comes from coupling_per_m, geometry, or a
        matrix in cores.
    Geometry:
      type: object
      properties:
        core_radius_um:
          type: number
          format: double
          description: 4.5 by default.
        index_contrast:
          type: number
          format: double
          description: 0.0035 by default.
        core_index:
          type: number
          format: double
          description: 1.45 by default.
        wavelength_nm:
          type: number
          format: double
          description: 1550 by default.
        bend_radius_mm:
          type: number
          format: double
          description: 50 by default.
        pitch_um:
          type: number
          format: double
          description: The distance between neighbours in a layout; 50 by default.
      description: A step-index fibre, from which coupling is derived.
    Hop:
      type: object
      properties:
        link:
          type: string
        fiber:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
        core:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
      description: The core that a channel takes on one link.
    ImportNetworkResponse:
      type: object
      properties:
        network:
          $ref: "#/components/schemas/Network"
        lightpath_count:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
          description: How many lightpaths came with it.
        warnings:
          type: array
          items:
            type: string
          description: What was dropped, merged or assumed.
    Layout:
      type: string
      x-extensible-enum:
      - single
      - square4
      - hex7
      - ring12
      - hex19
      examples:
      - single
      - square4
      - hex7
      - ring12
      - hex19
      description: A ready arrangement of cores.
    Lightpath:
      type: object
      properties:
        id:
          type: string
          description: >-
            Chosen by the service if empty. The same id with the same request is a safe
            retry.
        source:
          type: string
        destination:
          type: string
        gbps:
          type: number
          format: double
        slots:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
          description: A width of its own, in place of gbps. Guard slots are added.
        bidirectional:
          type: boolean
        reverse_gbps:
          type: number
          format: double
          description: A size of its own for the reverse channel; implies bidirectional.
        reverse_slots:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
        protection:
          $ref: "#/components/schemas/Protection"
        disjointness:
          $ref: "#/components/schemas/Disjointness"
        strategy:
          $ref: "#/components/schemas/Strategy"
        route_choice:
          $ref: "#/components/schemas/RouteChoice"
        max_routes:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
          description: "How many of the shortest routes are tried: 3 by default, and at most 64."
        threshold_db:
          type: number
          format: double
          description: Tightens the format's threshold.
        modulation:
          type: string
          description: The only format to use; or "type/*" for any mode whose name begins so.
        constraints:
          $ref: "#/components/schemas/Constraints"
          description: >-
            Exclusions, limits and the grid hold for every path; what is included or pinned
            holds for the working path.
        backup_constraints:
          $ref: "#/components/schemas/Constraints"
          description: Further constraints on the backup path.
        schedule:
          $ref: "#/components/schemas/Schedule"
        disjoint_from:
          type: array
          items:
            type: string
          description: "Existing lightpaths to be tied to: no path of either may have a risk in common with the other's working path."
        auto_restore:
          type: boolean
          description: After a failure, look for a fresh route if there is no usable backup.
        priority:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
          description: >-
            0 to 7. The higher is restored and drained first, and wins a shared cell that
            two need at once; then the older.
        labels:
          type: object
          additionalProperties:
            type: string
          description: >-
            Text of the caller's own, which is kept and returned, and by which lists can be
            filtered.
        revertive:
          type: boolean
          description: True by default. If false, a repair leaves the traffic where it is.
        regenerate:
          type: boolean
          description: >-
            Paths may be cut into segments at nodes that have regenerators. The fewest are
            used.
        route_metric:
          $ref: "#/components/schemas/RouteMetric"
          description: The order of the routes that are tried.
        make_room:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
          description: The most lightpaths that may be moved to admit this one, from 0 to 8.
        movable:
          type: boolean
          description: Another request's make_room, or a defragmentation, may move this lightpath.
        backup_strategy:
          $ref: "#/components/schemas/Strategy"
          description: Chooses the backup, in place of strategy.
        state:
          $ref: "#/components/schemas/LightpathState"
          description: Output only.
        down_reason:
          type: string
          description: Why the lightpath is down. Output only.
        backup_unavailable_reason:
          type: string
          description: Why the backup could not carry traffic now. Output only.
        start:
          type: string
          format: date-time
        end:
          type: string
          format: date-time
        working:
          $ref: "#/components/schemas/Path"
          description: If a request gives this, exactly this placement is checked and reserved.
        backup:
          $ref: "#/components/schemas/Path"
        restoration:
          $ref: "#/components/schemas/Path"
          description: >-
            The fresh route that carries a restored lightpath until its working path is
            repaired.
        search_limited:
          type: boolean
          description: "A work limit cut the search short: the answer keeps every rule but may not be the best. Output only."
        not_disjoint_reason:
          type: string
          description: >-
            Set while it has a risk in common with a lightpath that disjoint_from ties it
            to. Output only.
        at_risk_reason:
          type: string
          description: >-
            Set while the working path of a booking is failed, or a maintenance takes a
            working path during its time. Output only.
        held_on_backup:
          type: boolean
          description: >-
            It was switched to its backup by hand, and stays there until it is switched
            back or the backup fails. Output only.
        tapi_service:
          $ref: "#/components/schemas/TapiService"
          description: Set if it was made through TAPI. Output only, but an import keeps it.
        moved:
          type: array
          items:
            type: string
          description: >-
            The lightpaths that were moved to admit it, in order. Only in the answer that
            admits or computes it.
      description: >-
        A request and, in an answer, what serves it. A request needs source,
        destination, and gbps or slots.
    LightpathState:
      type: string
      x-extensible-enum:
      - scheduled
      - working
      - on_backup
      - down
      examples:
      - scheduled
      - working
      - on_backup
      - down
      description: "What carries a lightpath's traffic. on_backup: On its backup path, or on its restoration path if it has one."
    Line:
      type: object
      properties:
        input_dbm:
          type: number
          format: double
          description: >-
            The power of the reference channel, 32 GBd in 50 GHz, as it leaves the node.
            Required.
        stages:
          type: array
          items:
            $ref: "#/components/schemas/Stage"
      description: One direction of a link.
    Link:
      type: object
      properties:
        id:
          type: string
          description: "\"a-b\" by default."
        a:
          type: string
        b:
          type: string
        length_km:
          type: number
          format: double
          description: From 0.001 to 50,000.
        fibers:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
          description: 2 by default.
        fiber_type:
          type: string
          description: The network's first type by default.
        srlgs:
          type: array
          items:
            type: string
          description: Shared-risk link groups.
        closed_slots:
          type: array
          items:
            $ref: "#/components/schemas/SlotRange"
          description: Slots that this link may not use.
        line_ab:
          $ref: "#/components/schemas/Line"
          description: >-
            Only with modes. A direction without a line gets the default one of the
            network's optics.
        line_ba:
          $ref: "#/components/schemas/Line"
      description: A cable between two nodes. Links may be parallel.
    LinkStatistics:
      type: object
      properties:
        link:
          type: string
        used_cells:
          type: integer
          format: int64
          minimum: 0
        utilization:
          type: number
          format: double
        down:
          type: boolean
          description: The link, one of its ends or one of its SRLGs has failed.
        in_maintenance:
          type: boolean
          description: A maintenance takes it at that instant.
      description: One link's load.
    LinkUpdate:
      type: object
      properties:
        id:
          type: string
        length_km:
          type: number
          format: double
        fibers:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
        fiber_type:
          type: string
        add_srlgs:
          type: array
          items:
            type: string
        remove_srlgs:
          type: array
          items:
            type: string
        closed_slots:
          $ref: "#/components/schemas/SlotRanges"
          description: Replaces the link's closed slots.
        line_ab:
          $ref: "#/components/schemas/Line"
          description: A link that has lines needs new ones with a new length.
        line_ba:
          $ref: "#/components/schemas/Line"
    ListEventsResponse:
      type: object
      properties:
        events:
          type: array
          items:
            $ref: "#/components/schemas/Event"
    ListLightpathsResponse:
      type: object
      properties:
        lightpaths:
          type: array
          items:
            $ref: "#/components/schemas/Lightpath"
        next_page_token:
          type: string
          description: Empty on the last page.
        sequence:
          type: integer
          format: int64
          minimum: 0
          description: The last event that this page reflects. Watch from that of the first page.
    ListMaintenancesResponse:
      type: object
      properties:
        maintenances:
          type: array
          items:
            $ref: "#/components/schemas/Maintenance"
    ListNetworksResponse:
      type: object
      properties:
        networks:
          type: array
          items:
            $ref: "#/components/schemas/NetworkSummary"
    Load:
      type: string
      x-extensible-enum:
      - any_mode
      - own_mode
      examples:
      - any_mode
      - own_mode
      description: "What fills the rest of the band when a line's noise is worked out. any_mode: Whichever of the network's modes is worst. The default. own_mode: The mode itself, as in GNPy."
    Maintenance:
      type: object
      properties:
        id:
          type: string
          description: >-
            Chosen by the service if empty. The same id with the same request is a safe
            retry.
        links:
          type: array
          items:
            type: string
          description: At least one of these three is required.
        nodes:
          type: array
          items:
            type: string
        srlgs:
          type: array
          items:
            type: string
        start:
          type: string
          format: date-time
          description: Now if unset.
        end:
          type: string
          format: date-time
          description: If unset, it lasts until it is deleted.
        description:
          type: string
        state:
          $ref: "#/components/schemas/MaintenanceState"
          description: Output only.
        affected:
          type: array
          items:
            type: string
          description: >-
            The lightpaths with any path on its elements during its time, oldest first.
            Output only.
      description: >-
        Work on some links, nodes or SRLGs. It takes no traffic down, and new
        lightpaths keep off it.
    MaintenanceState:
      type: string
      x-extensible-enum:
      - scheduled
      - running
      examples:
      - scheduled
      - running
      description: "One that has ended is removed. scheduled: New lightpaths avoid it if they can. running: Nothing new is placed on it, but for restoration paths that have nowhere else to go."
    Mode:
      type: object
      properties:
        name:
          type: string
        gbps:
          type: number
          format: double
          description: Of one carrier.
        baud_gbd:
          type: number
          format: double
        slots:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
          description: The width of one carrier.
        required_osnr_db:
          type: number
          format: double
          description: Required.
        tx_osnr_db:
          type: number
          format: double
          description: 40 by default.
        power_offset_db:
          type: number
          format: double
          description: Added to the power that the equalisation gives it.
        cd_penalties:
          type: array
          items:
            $ref: "#/components/schemas/Penalty"
          description: >-
            By chromatic dispersion in ps/nm. Outside a table that is not empty, the mode
            does not work.
        pmd_penalties:
          type: array
          items:
            $ref: "#/components/schemas/Penalty"
          description: By polarisation-mode dispersion in ps.
        pdl_penalties:
          type: array
          items:
            $ref: "#/components/schemas/Penalty"
          description: By polarisation-dependent loss in dB.
      description: What a transceiver can be set to. OSNR is in 0.1 nm throughout.
    Modulation:
      type: object
      properties:
        name:
          type: string
        gbps_per_slot:
          type: number
          format: double
        levels:
          type: array
          items:
            $ref: "#/components/schemas/ModulationLevel"
          description: On a route, the loosest threshold among the levels that reach applies.
      description: A modulation format.
    ModulationLevel:
      type: object
      properties:
        reach_km:
          type: number
          format: double
          description: Any length if unset.
        threshold_db:
          type: number
          format: double
          description: From -100 (no crosstalk at all) to 0. Required.
      description: The crosstalk that a format tolerates up to a distance.
    Move:
      type: object
      properties:
        lightpath:
          type: string
        from:
          $ref: "#/components/schemas/Path"
          description: Its working path before and after.
        to:
          $ref: "#/components/schemas/Path"
        backup:
          $ref: "#/components/schemas/Path"
          description: Its new backup, if it is protected.
      description: One lightpath's move to another place.
    Neighbor:
      type: object
      properties:
        lightpath:
          type: string
        links:
          type: array
          items:
            type: string
        crosstalk_db:
          type: number
          format: double
          description: What it adds to the slot that it hits hardest.
      description: A lightpath that leaks into a channel.
    Network:
      type: object
      properties:
        id:
          type: string
        builtin:
          type: string
          description: "Stands in for nodes and links: nsfnet, nsfnet22, cost239, n6s8 or n6s9. Input only."
        nodes:
          type: array
          items:
            $ref: "#/components/schemas/Node"
          description: If empty, the ends of the links.
        links:
          type: array
          items:
            $ref: "#/components/schemas/Link"
        fiber_types:
          type: array
          items:
            $ref: "#/components/schemas/FiberType"
          description: If empty, one hex7 type with the default geometry.
        slots:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
          description: Slots of 12.5 GHz in each core; 320 by default.
        guard_slots:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
          description: Added to the width of every channel.
        propagation:
          $ref: "#/components/schemas/Propagation"
        core_continuity:
          type: boolean
          description: A channel keeps one core number on every hop.
        crosstalk_model:
          $ref: "#/components/schemas/CrosstalkModel"
        margin_db:
          type: number
          format: double
          description: Subtracted from every threshold.
        profile:
          $ref: "#/components/schemas/Profile"
          description: Stands in for modulations or modes. Input only.
        modulations:
          type: array
          items:
            $ref: "#/components/schemas/Modulation"
        band_start_thz:
          type: number
          format: double
          description: The lower edge of slot 0, on the 6.25 GHz grid; 191.3 by default.
        closed_slots:
          type: array
          items:
            $ref: "#/components/schemas/SlotRange"
          description: Slots that no link may use.
        fibers:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
          description: Fibres of a link that does not give its own number; 2 by default. Input only.
        request_defaults:
          $ref: "#/components/schemas/Lightpath"
          description: >-
            Fills in what a request leaves out, when it is admitted. It has no id, ends,
            size, schedule, ties or route.
        modes:
          type: array
          items:
            $ref: "#/components/schemas/Mode"
          description: "In place of modulations: signal quality is then judged by GSNR."
        optics:
          $ref: "#/components/schemas/Optics"
          description: Only with modes.
      description: >-
        A multi-core-fibre network. Only the id and the links' ends and lengths are
        required.
    NetworkExport:
      type: object
      properties:
        network:
          $ref: "#/components/schemas/Network"
        lightpaths:
          type: array
          items:
            $ref: "#/components/schemas/Lightpath"
        failures:
          $ref: "#/components/schemas/Failures"
        maintenances:
          type: array
          items:
            $ref: "#/components/schemas/Maintenance"
    NetworkSummary:
      type: object
      properties:
        id:
          type: string
        node_count:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
        link_count:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
        lightpath_count:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
    Node:
      type: object
      properties:
        id:
          type: string
        longitude:
          type: number
          format: double
        latitude:
          type: number
          format: double
        add_drop_osnr_db:
          type: number
          format: double
          description: Only with modes. These three are those of the network's optics by default.
        node_pmd_ps:
          type: number
          format: double
        node_pdl_db:
          type: number
          format: double
        regenerators:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
          description: Its pool. One serves one carrier in one direction.
        aliases:
          type: array
          items:
            type: string
          description: >-
            Other names, such as its city, by which files of demands may know it. No two
            nodes share one.
      description: A switching site.
    NoiseSources:
      type: object
      properties:
        terminals_db:
          type: number
          format: double
          description: The transmitter, and adding and dropping.
        amplifiers_db:
          type: number
          format: double
        nonlinearity_db:
          type: number
          format: double
        crosstalk_db:
          type: number
          format: double
          description: >-
            At its worst, with the corrections for brighter neighbours, wavelength and
            backscatter.
      description: >-
        Where a channel's noise comes from. Each is the ratio of signal to that noise
        alone, in dB in 0.1 nm, and 100 for none.
    Objective:
      type: string
      x-extensible-enum:
      - cores
      - fibers
      - max_slot
      - spare
      examples:
      - cores
      - fibers
      - max_slot
      - spare
      description: "What a plan minimises, after serving as many demands as it can. cores: Cores, then crosstalk. The default. fibers: Fibres, then crosstalk. spare: Cells held by backups, plus slot_weight times max_slot."
    Obstacle:
      type: object
      properties:
        nodes:
          type: array
          items:
            type: string
        links:
          type: array
          items:
            type: string
        reason:
          type: string
        message:
          type: string
        link:
          type: string
          description: The link that is full or too noisy.
        lightpath:
          type: string
          description: The lightpath that would be harmed, or that holds the cell.
      description: What stood in the way on one route.
    Occupancy:
      type: object
      properties:
        link:
          type: string
        time:
          type: string
          format: date-time
        cores:
          type: array
          items:
            $ref: "#/components/schemas/CoreOccupancy"
      description: What a link holds at one instant.
    Optics:
      type: object
      properties:
        load:
          $ref: "#/components/schemas/Load"
        equalization:
          $ref: "#/components/schemas/Equalization"
        system_margin_db:
          type: number
          format: double
          description: Added to every mode's required OSNR; 2 by default.
        add_drop_osnr_db:
          type: number
          format: double
          description: Of adding and dropping together; 38 by default.
        node_pmd_ps:
          type: number
          format: double
          description: Of each node on a route; 0 by default.
        node_pdl_db:
          type: number
          format: double
        coupling_slope_db_per_nm:
          type: number
          format: double
          description: How the coupling between cores grows from 1550 nm; 0.12 by default.
        rayleigh_db:
          type: number
          format: double
          description: The share of a long fibre's input that is scattered back; -32 by default.
        power_dbm:
          type: number
          format: double
          description: >-
            The rest makes the line of a link that gives none. The reference channel's
            launch power; 0 by default.
        max_span_km:
          type: number
          format: double
          description: 100 by default.
        min_span_loss_db:
          type: number
          format: double
          description: A span with less is padded; 10 by default.
        noise_figure_db:
          type: number
          format: double
          description: 7 by default.
        node_loss_db:
          type: number
          format: double
          description: 20 by default.
      description: What holds for all the lines and nodes of a network with modes.
    Path:
      type: object
      properties:
        nodes:
          type: array
          items:
            type: string
        length_km:
          type: number
          format: double
        latency_ms:
          type: number
          format: double
        forward:
          $ref: "#/components/schemas/Channel"
        reverse:
          $ref: "#/components/schemas/Channel"
        held_until:
          type: string
          format: date-time
          description: >-
            Set on a restoration path that must give way to a booking then. It is moved
            before, if it can be.
        segments:
          type: array
          items:
            $ref: "#/components/schemas/Path"
          description: "In place of forward and reverse, if it is regenerated: the paths between its regenerators, from the source on."
      description: A route and its channels.
    PathRole:
      type: string
      x-extensible-enum:
      - working
      - backup
      - restoration
      examples:
      - working
      - backup
      - restoration
      description: Which of a lightpath's paths.
    Penalty:
      type: object
      properties:
        up_to:
          type: number
          format: double
        penalty_db:
          type: number
          format: double
      description: >-
        A point of a table that is read by linear interpolation, from (0, 0) if all its
        points are positive.
    Plan:
      type: object
      properties:
        network:
          $ref: "#/components/schemas/Network"
        lightpaths:
          type: array
          items:
            $ref: "#/components/schemas/Lightpath"
          description: The demands that are served.
        blocked:
          type: array
          items:
            $ref: "#/components/schemas/BlockedDemand"
        status:
          $ref: "#/components/schemas/PlanStatus"
        lower_bound:
          type: number
          format: double
          description: >-
            No plan over the candidate routes that serves as many demands has a lower
            leading term.
        metrics:
          $ref: "#/components/schemas/PlanMetrics"
          description: Of the whole network, with the lightpaths that it had before.
        value:
          type: number
          format: double
          description: The objective's leading term.
        gap:
          type: number
          format: double
          description: (value - lower_bound) / value.
        objective:
          $ref: "#/components/schemas/Objective"
        method:
          $ref: "#/components/schemas/PlanMethod"
        iterations:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
          description: The orders or steps that were tried.
        warnings:
          type: array
          items:
            type: string
        lower_bound_over:
          $ref: "#/components/schemas/BoundScope"
          description: The routes for which lower_bound holds.
      description: Placements for a set of demands.
    PlanMethod:
      type: string
      x-extensible-enum:
      - greedy
      - shuffle
      - search
      - exact
      examples:
      - greedy
      - shuffle
      - search
      - exact
      description: "How a plan is found. greedy: One pass, in the given order. shuffle: The best of many random orders. search: Removes and reinserts groups of demands. The default. exact: Solves an integer model."
    PlanMetrics:
      type: object
      properties:
        cores:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
          description: Cores that hold a reservation, summed over links.
        fibers:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
        max_slot:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
          description: The highest slot in use, plus one.
        spare_slots:
          type: integer
          format: int64
          minimum: 0
          description: Cells held by backups.
        mean_crosstalk_db:
          type: number
          format: double
          description: The mean over all slots of all channels; -100 for none.
      description: What a plan uses.
    PlanOptions:
      type: object
      properties:
        objective:
          $ref: "#/components/schemas/Objective"
        method:
          $ref: "#/components/schemas/PlanMethod"
        seed:
          type: integer
          format: int64
          minimum: 0
        iterations:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
          description: >-
            Orders for shuffle (1,000 by default), or steps for search. With the seed, it
            fixes the plan.
        time_limit_s:
          type: number
          format: double
          description: 10 by default for search, unless iterations is given; 60 for exact.
        slot_weight:
          type: number
          format: double
          description: "For the spare objective: what one slot of max_slot costs, in cells; 1 by default."
      description: How to plan.
    PlanStatus:
      type: string
      x-extensible-enum:
      - feasible
      - optimal
      examples:
      - feasible
      - optimal
      description: "What is known of a plan. optimal: Proved best over the candidate routes, in every term of the objective."
    Profile:
      type: string
      x-extensible-enum:
      - fixed
      - per_modulation
      - single_level
      - joint
      - coherent
      examples:
      - fixed
      - per_modulation
      - single_level
      - joint
      - coherent
      description: "A ready table of formats: BPSK, QPSK, 8QAM and 16QAM, but for the last. fixed: -30 dB for every format. The default. coherent: Transceiver modes of 100 to 800 Gb/s, which are judged by GSNR."
    Propagation:
      type: string
      x-extensible-enum:
      - co
      - counter
      examples:
      - co
      - counter
      description: "Which way cores carry light. co: Even fibres carry a to b, odd fibres b to a. The default. counter: Any core carries either direction, one at a time."
    Protection:
      type: string
      x-extensible-enum:
      - none
      - dedicated
      - shared
      examples:
      - none
      - dedicated
      - shared
      description: "Whether a backup path is reserved. shared: The backup may share cells with backups whose working paths have no risk in common with its own."
    RegeneratorPool:
      type: object
      properties:
        node:
          type: string
        total:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
        used:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
          description: Held at that instant, by backups too.
      description: One node's regenerators.
    RequestPart:
      type: string
      x-extensible-enum:
      - size
      - resilience
      - disjointness
      - strategy
      - constraints
      - schedule
      - priority
      - reversion
      examples:
      - size
      - resilience
      - disjointness
      - strategy
      - constraints
      - schedule
      - priority
      - reversion
      description: Fields of a request that change together.
    Reservation:
      type: object
      properties:
        lightpath:
          type: string
        role:
          $ref: "#/components/schemas/PathRole"
        first_slot:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
        slots:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
        shared:
          type: boolean
          description: A shared backup.
        crosstalk_db:
          type: number
          format: double
          description: The most that this link alone adds to one of these slots; -100 for none.
      description: One channel's slots in a core.
    RouteChoice:
      type: string
      x-extensible-enum:
      - first
      - best
      examples:
      - first
      - best
      description: "Whether routes compete. first: The first route that can serve the request. The default, except under least_blocking. Under least_cost, backup routes compete all the same."
    RouteMetric:
      type: string
      x-extensible-enum:
      - length
      - hops
      examples:
      - length
      - hops
      description: "What makes one route shorter than another. length: Fewer km, then fewer hops. The default. hops: Fewer hops, then fewer km."
    Schedule:
      type: object
      properties:
        earliest:
          type: string
          format: date-time
          description: The earliest start; now if unset.
        latest:
          type: string
          format: date-time
          description: The latest end. If unset, the lightpath starts at the earliest time.
        duration_s:
          type: integer
          format: int64
          description: If unset, the lightpath lasts until latest, or has no end.
      description: >-
        When a lightpath is wanted. With all three fields the start slides within the
        window.
    ServiceInfo:
      type: object
      properties:
        version:
          type: string
        time:
          type: string
          format: date-time
        actor:
          type: string
          description: The name of the caller's token.
        read_only:
          type: boolean
        builtin_networks:
          type: array
          items:
            type: string
    SlotRange:
      type: object
      properties:
        first_slot:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
        slots:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
      description: Contiguous slots.
    SlotRanges:
      type: object
      properties:
        ranges:
          type: array
          items:
            $ref: "#/components/schemas/SlotRange"
    Stage:
      type: object
      properties:
        loss_db:
          type: number
          format: double
        length_km:
          type: number
          format: double
        loss_db_per_km:
          type: number
          format: double
          description: These four are those of the link's fibre type by default.
        dispersion_ps_nm_km:
          type: number
          format: double
        effective_area_um2:
          type: number
          format: double
        pmd_ps_sqrt_km:
          type: number
          format: double
        amplifier:
          $ref: "#/components/schemas/Amplifier"
      description: A lumped loss, a fibre and an amplifier, in that order. Each may be left out.
    Statistics:
      type: object
      properties:
        time:
          type: string
          format: date-time
        lightpath_count:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
          description: Lightpaths that hold cells at that instant.
        scheduled_count:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
          description: Lightpaths that start after that instant.
        on_backup_count:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
          description: Of the lightpaths that hold cells, those that are on a backup now.
        down_count:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
          description: Of the lightpaths that hold cells, those that are down now.
        total_cells:
          type: integer
          format: int64
          minimum: 0
          description: Cells that are not closed.
        used_cells:
          type: integer
          format: int64
          minimum: 0
          description: Cells that are held.
        utilization:
          type: number
          format: double
        spare_cells:
          type: integer
          format: int64
          minimum: 0
          description: Cells held by backups.
        cells_saved_by_sharing:
          type: integer
          format: int64
          minimum: 0
          description: Cells that the same backups would need besides, were none shared.
        cores:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
          description: Cores that hold a reservation, summed over links.
        fibers:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
        max_slot:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
          description: The highest slot in use, plus one.
        least_margin_db:
          type: number
          format: double
          description: >-
            The least distance of any channel's crosstalk from its threshold. Unset while
            none suffers any.
        links:
          type: array
          items:
            $ref: "#/components/schemas/LinkStatistics"
        failures:
          $ref: "#/components/schemas/Failures"
        restoration_pending_count:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
          description: Lightpaths for which a restoration path is still to be sought.
        regenerator_pools:
          type: array
          items:
            $ref: "#/components/schemas/RegeneratorPool"
          description: One for each node that has regenerators.
      description: A network's load at one instant.
    StillDown:
      type: object
      properties:
        link:
          type: string
        reason:
          type: string
    Strategy:
      type: string
      x-extensible-enum:
      - least_cost
      - first_fit
      - lowest_slot
      - unaware
      - least_blocking
      - lit_first
      examples:
      - least_cost
      - first_fit
      - lowest_slot
      - unaware
      - least_blocking
      - lit_first
      description: "Which admissible candidate is taken. least_cost: Fewest new fibres, new cores and newly lit cells, then least crosstalk. The default. first_fit: Fewest new fibres, then the first route, modulation, start and slot. lowest_slot: The lowest last slot, then least cost. unaware: The lowest free core of each hop, whatever its crosstalk; the strict check still applies. least_blocking: Leaves the most room for later requests. lit_first: Fewest new fibres and new cores, then the first route, modulation, start and slot."
    StuckLightpath:
      type: object
      properties:
        lightpath:
          type: string
        error:
          $ref: "#/components/schemas/Error"
      description: A lightpath that stays on a maintenance, and why.
    TapiService:
      type: object
      properties:
        request:
          type: string
          description: The normalised request, as JSON.
        through_onos:
          type: boolean
          description: It came through the root for ONOS, which sees no others.
        source_port:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
          description: The ports of the two nodes, counted from 1.
        destination_port:
          type: integer
          format: int64
          minimum: 0
          maximum: 4294967295
        replaced:
          type: array
          items:
            $ref: "#/components/schemas/RequestPart"
          description: The parts of the request that other calls have replaced since.
      description: The TAPI connectivity service that a lightpath serves.
    Violation:
      type: object
      properties:
        rule:
          type: string
          description: placement, overlap, direction, disjointness, crosstalk or regenerators.
        message:
          type: string
        lightpaths:
          type: array
          items:
            type: string
      description: A broken rule.
    WhatIfResponse:
      type: object
      properties:
        impacts:
          type: array
          items:
            $ref: "#/components/schemas/FailureImpact"
